; f has reached its bound, and has to rise further.
; run: solve --engine lazy
; expect: unsat
; trap-for: slope_stays_within_bounds
(set-info :status unsat)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))))
(assert (forall ((x Real)) (<= (f x) 1.0)))
(assert (= (f 0.0) 1.0))
(check-sat)
