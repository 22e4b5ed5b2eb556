; The second axiom denies the first. Yices cannot be told an infinite domain, which is no reason to take it as empty.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(declare-sort N 0)
(declare-fun prev (N) N)
(declare-fun marked (N) Bool)
(assert (forall ((x N)) (marked (prev x))))
(assert (forall ((x N)) (not (marked (prev x)))))
(check-sat)
