; cites(p, survey) is an instance, and the closure contains the relation. z3 alone says sat.
; run: solve, solve --engine lazy, solve --solver yices
; expect: unsat
; relayed: pipe, lte-z3
(set-info :status unsat)
(set-logic ALL)
(declare-sort Paper 0)
(declare-fun cites (Paper Paper) Bool)
(declare-const p Paper)
(declare-const survey Paper)
(assert (forall ((q Paper)) (cites q survey)))
(assert (not ((_ transitive-closure cites) p survey)))
(check-sat)
