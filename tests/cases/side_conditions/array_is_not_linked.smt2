; The equation fixes the cells that no term reads.
; run: solve --engine lazy
; expect: unknown
; reason: is also used as a whole
; trap-for: array_is_not_linked
(set-info :status unsat)
(declare-const a (Array Int Int))
(assert (forall ((i Int)) (>= (select a i) i)))
(assert (= a ((as const (Array Int Int)) 1000)))
(check-sat)
