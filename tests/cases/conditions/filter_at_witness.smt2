; Every weight is positive, so the filter keeps all of c, and extensionality equates them.
; run: solve --engine lazy
; expect: unsat
; trap-for: closure_is_whole
(set-info :status unsat)
(set-logic ALL)
(declare-sort S 0)(declare-sort E 0)(declare-fun mem (S E) Bool)(declare-const c S)(declare-const e E)
(assert (forall ((s S) (t S)) (=> (forall ((x E)) (= (mem s x) (mem t x))) (= s t))))
(declare-fun heavy (S) S)(declare-fun weight (E) Int)
(assert (forall ((x E)) (> (weight x) 0)))
(assert (forall ((a S) (x E)) (= (mem (heavy a) x) (and (mem a x) (> (weight x) 0)))))
(assert (distinct c (heavy c)))
(check-sat)
