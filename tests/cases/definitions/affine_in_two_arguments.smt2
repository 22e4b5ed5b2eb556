; g(x, y) = 2x + 3y + 1 is a model.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-fun g (Int Int) Int)
(assert (forall ((x Int) (y Int)) (= (g (+ x 1) y) (+ (g x y) 2))))
(assert (forall ((x Int) (y Int)) (= (g x (+ y 1)) (+ (g x y) 3))))
(assert (= (g 0 0) 1))
(check-sat)
