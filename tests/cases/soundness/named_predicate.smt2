; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-fun P (U U) Bool)(declare-const a U)(declare-const c U)(declare-const d U)
(assert (forall ((x U)) (! (and (P x c) (P x d)) :local (P))))
(assert (not (P a c)))(assert (distinct a c d))
(check-sat)
