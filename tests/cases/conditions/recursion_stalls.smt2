; At 1000 the argument does not shrink, and f(1000) = f(1000) + 1.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ 1 (f (ite (= x 1000) x (- x 1))))))))
(assert (= (f 2) 2))
(check-sat)
