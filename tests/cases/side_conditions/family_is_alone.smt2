; The marks put g on the level of the family, where no condition speaks of it.
; run: solve --engine lazy
; expect: unsat
; trap-for: family_is_alone
(set-info :status unsat)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun all (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (all v) i) v)))
(declare-const t T)
(declare-fun g (Int) Int)
(assert (! (forall ((i Int)) (< (get t i) (g i))) :local (get g)))
(assert (! (forall ((i Int)) (> (get t i) (g i))) :local (get g)))
(check-sat)
