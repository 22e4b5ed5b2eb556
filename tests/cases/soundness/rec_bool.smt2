; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-const b Bool)(declare-fun f (Int) Int)
(define-fun-rec r ((n Int)) Bool (ite (<= n 0) b (r (- n 1))))
(assert (r 1))
(assert (=> b (forall ((x Int)) (> (f x) 0))))
(assert (< (f 0) 0))
(check-sat)
