; The constructor needs an element for each number, and there is one.
; run: solve --engine lazy
; expect: unsat
; trap-for: family_is_free_to_grow
(set-info :status unsat)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun all (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (all v) i) v)))
(assert (forall ((s T) (t T)) (= s t)))
(check-sat)
