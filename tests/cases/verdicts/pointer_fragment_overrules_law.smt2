; key(a) = 7, so data(a) is good and is not. All axioms have the shape of the pointer fragment, but two are laws too,
; whose trigger data(p) matches nothing.
; run: pipe --recognise, solve --engine lazy
; expect: unsat
; trap-for: fragment_has_one_trigger
(set-info :status unsat)
(declare-sort Node 0)
(declare-sort Data 0)
(declare-const null Node)
(declare-const a Node)
(declare-fun next (Node) Node)
(declare-fun key (Node) Int)
(declare-fun data (Node) Data)
(declare-fun good (Data) Bool)
(assert (forall ((p Node)) (or (= (next p) null) (<= (key p) (key (next p))))))
(assert (forall ((p Node)) (=> (> (key p) 0) (good (data p)))))
(assert (forall ((p Node)) (=> (> (key p) 5) (not (good (data p))))))
(assert (= (key a) 7))
(check-sat)
