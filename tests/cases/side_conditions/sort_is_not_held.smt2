; The two arrays differ at some element, and there is only one.
; run: solve --engine lazy
; expect: unsat
; trap-for: sort_is_not_held
(set-info :status unsat)
(declare-sort U 0)
(declare-const e U)
(declare-const a (Array U Bool))
(declare-const b (Array U Bool))
(assert (forall ((u U)) (= u e)))
(assert (distinct a b))
(assert (= (select a e) (select b e)))
(check-sat)
