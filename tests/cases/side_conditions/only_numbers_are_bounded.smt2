; Beyond 5 the value is a, so f(0) is at most a.
; run: solve --engine lazy
; expect: unsat
; trap-for: only_numbers_are_bounded
(set-info :status unsat)
(declare-sort U 0)
(declare-fun le (U U) Bool)
(assert (forall ((u U)) (le u u)))
(assert (forall ((u U) (v U) (w U)) (=> (and (le u v) (le v w)) (le u w))))
(assert (forall ((u U) (v U)) (or (le u v) (le v u))))
(declare-fun f (Real) U)
(declare-const a U)
(assert (forall ((x Real) (y Real)) (=> (<= x y) (le (f x) (f y)))))
(assert (forall ((x Real)) (=> (> x 5.0) (= (f x) a))))
(assert (not (le (f 0.0) a)))
(check-sat)
