; Both cases apply at 1000, and give different values.
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (>= x 1000) (= (f x) 1))))
(assert (forall ((x Int)) (=> (<= x 1000) (= (f x) 2))))
(assert (= (f 0) 2))
(check-sat)
