; The two ranges overlap at 7, which is no ground term.
; run: solve --engine lazy
; expect: unsat
; trap-for: one_range
(set-info :status unsat)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (and (< 0.0 x) (<= x y) (< y 10.0)) (<= (f x) (f y)))))
(assert (forall ((x Real) (y Real)) (=> (and (< 5.0 x) (<= x y) (< y 20.0)) (<= (f x) (f y)))))
(assert (> (f 1.0) (f 15.0)))
(check-sat)
