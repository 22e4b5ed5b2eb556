; Both cases apply at 1000, where one gives 1000 and the other 2.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (>= x 1000) (= (f x) x))))
(assert (forall ((x Int)) (=> (<= x 1000) (= (f x) 2))))
(assert (= (f 0) 2))
(check-sat)
