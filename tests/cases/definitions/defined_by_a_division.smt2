; Division by zero is free, so a = 0 gives a model.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-fun f (Int) Int)(declare-const a Int)(assert (forall ((x Int)) (= (f x) (div 10 x))))(assert (= (f a) 77))
(check-sat)
