; Three nodes are a model: the store forgets to mend prev.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort Ref 0)
(declare-sort Field 0)
(declare-fun read (Field Ref) Ref)
(declare-fun write (Field Ref Ref) Field)
(assert (forall ((f Field) (p Ref) (v Ref) (q Ref)) (= (read (write f p v) q) (ite (= p q) v (read f q)))))
(declare-const next Field)
(declare-const prev Field)
(declare-const null Ref)
(declare-const x Ref)
(declare-const y Ref)
(assert (forall ((p Ref)) (=> (and (distinct p null) (distinct (read next p) null)) (= (read prev (read next p)) p))))
(assert (distinct x y null))
(assert (distinct (read next x) null))
(assert (distinct (read prev (read (write next x y) x)) x))
(check-sat)
