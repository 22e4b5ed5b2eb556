; The two lemmas contradict each other at x = -1, y = 0.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (> x 0) (> (f x) (f (div x 2))))))
(assert (forall ((x Int) (y Int)) (=> (and (<= (- 1) x) (< x y) (<= y 0)) (< (f x) (f y)))))
(assert (forall ((x Int) (y Int)) (=> (and (<= (- 1) x) (< x y) (<= y 0)) (> (f x) (f y)))))
(check-sat)
