; The recursion reads f at 1, 2 and 3, which are no ground terms.
; run: solve --engine lazy
; expect: unsat
; trap-for: not_read_by_whole_axiom
(set-info :status unsat)
(declare-fun f (Int) Int)
(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ (f n) (sum (- n 1)))))
(assert (forall ((x Int)) (>= (f x) x)))
(assert (< (sum 3) 6))
(check-sat)
