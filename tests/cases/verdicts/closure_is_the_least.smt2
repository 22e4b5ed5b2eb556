; r is empty, and so is its closure. Other transitive relations contain r too.
; run: solve --solver yices
; expect: unknown
; reason: transitive closure
; relayed: pipe, lte-z3
(set-info :status unsat)
(declare-sort U 0)
(declare-fun r (U U) Bool)
(declare-const a U)
(declare-const b U)
(assert (forall ((x U) (y U)) (not (r x y))))
(assert ((_ transitive-closure r) a b))
(check-sat)
