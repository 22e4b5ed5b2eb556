; The keys rise along next for ever, also from null, and are bounded.
; run: solve --engine lazy
; expect: unsat
; trap-for: pointer_is_guarded_by_null
(set-info :status unsat)
(declare-sort Node 0)
(declare-const null Node)
(declare-fun next (Node) Node)
(declare-fun key (Node) Int)
(assert (forall ((p Node)) (or (= (next p) null) (<= 0 (key (next p)) 2))))
(assert (forall ((p Node)) (< (key p) (key (next p)))))
(assert (= (key null) 0))
(check-sat)
