; f rises from 0, under a bound that falls.
; run: solve --engine lazy
; expect: unsat
; trap-for: bounds_follow_the_order
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (forall ((x Int)) (<= (f x) (- x))))
(assert (= (f 0) 0))
(check-sat)
