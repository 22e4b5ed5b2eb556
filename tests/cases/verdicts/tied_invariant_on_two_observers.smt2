; 5 is locked in t0, so present in t0 and in release(t0), which is wipe(t0). Only the invariant leads from the index
; that is named for one observer to the other.
; run: @recognising, solve --engine lazy, solve --solver yices
; expect: unsat
(set-info :status unsat)
(declare-sort T 0)
(declare-fun locked (T Int) Bool)
(declare-fun present (T Int) Bool)
(declare-fun wipe (T) T)
(declare-fun release (T) T)
(declare-const t0 T)
(assert (forall ((t T) (i Int)) (not (locked (wipe t) i))))
(assert (forall ((t T) (i Int)) (not (present (wipe t) i))))
(assert (forall ((t T) (i Int)) (not (locked (release t) i))))
(assert (forall ((t T) (i Int)) (= (present (release t) i) (present t i))))
(assert (forall ((t T) (i Int)) (=> (locked t i) (present t i))))
(assert (locked t0 5))
(assert (= (release t0) (wipe t0)))
(check-sat)
