; The triangular numbers are a model, with n = 4.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ x (f (- x 1)))))))
(assert (forall ((x Int)) (>= (f x) x)))
(declare-const n Int)
(assert (= (f n) 10))
(check-sat)
