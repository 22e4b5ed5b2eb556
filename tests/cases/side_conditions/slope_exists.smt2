; The slope is at least 2 and at most 1.
; run: solve --engine lazy
; expect: unsat
; trap-for: slope_exists
(set-info :status unsat)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (<= x y) (<= (* 2.0 (- y x)) (- (f y) (f x)) (- y x)))))
(check-sat)
