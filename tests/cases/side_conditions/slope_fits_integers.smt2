; A continuous function into Int is constant.
; run: solve --engine lazy
; expect: unsat
; trap-for: slope_fits_integers
(set-info :status unsat)
(declare-fun f (Real) Int)
(assert (forall ((x Real) (y Real)) (=> (<= x y) (<= (- x y) (- (to_real (f y)) (to_real (f x))) (- y x)))))
(assert (distinct (f 0.0) (f 5.0)))
(check-sat)
