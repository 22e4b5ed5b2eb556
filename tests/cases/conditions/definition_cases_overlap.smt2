; Both cases apply at 1000, and give different values.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (>= x 1000) (= (f x) 1))))
(assert (forall ((x Int)) (=> (<= x 1000) (= (f x) 2))))
(assert (= (f 0) 2))
(check-sat)
