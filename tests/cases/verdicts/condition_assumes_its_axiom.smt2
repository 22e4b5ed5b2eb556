; The second axiom has => where extensionality has =. It is stronger, so it would prove that it is extensionality if the
; side condition could assume it. s0 is a subset of add(s0, e), so the two are equal, and e is in s0.
; run: pipe --recognise
; expect: unsat
; trap-for: assumes_lower_axioms_only
(set-info :status unsat)
(declare-sort Elem 0)
(declare-sort St 0)
(declare-fun mem (Elem St) Bool)
(declare-fun add (St Elem) St)
(declare-const s0 St)
(declare-const e Elem)
(assert (forall ((s St) (y Elem) (x Elem)) (= (mem x (add s y)) (or (= x y) (mem x s)))))
(assert (forall ((s St) (t St)) (=> (forall ((x Elem)) (=> (mem x s) (mem x t))) (= s t))))
(assert (not (mem e s0)))
(check-sat)
