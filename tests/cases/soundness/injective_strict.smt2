; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (and (<= 0 x 2) (<= 0 y 2) (not (= x y))) (not (= (f x) (f y))))))
(assert (forall ((x Int)) (and (<= 0 (f x)) (< (* 0.5 (to_real (f x))) 1.0))))
(check-sat)
