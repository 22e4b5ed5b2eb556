; h(x) lies strictly between f(x) and itself at x = 0.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(declare-fun h (Int) Int)(assert (forall ((x Int)) (=> (> x 0) (> (f x) (f (div x 2))))))
(assert (forall ((x Int)) (=> (and (<= 0 x) (< x 1)) (and (< (f x) (h x)) (< (h x) (+ (f x) 1))))))
(check-sat)
