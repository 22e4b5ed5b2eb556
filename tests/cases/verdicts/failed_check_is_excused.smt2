; The invariant on two observers is contradictory beside the equation. No total model of the injective `code` below the
; family is built, which must not excuse the family's own axioms from the check.
; run: solve, solve --engine lazy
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
(declare-fun stamp (T) Int)
(declare-fun code (Int) Int)
(assert (forall ((t T)) (= (stamp (wipe t)) (code (stamp t)))))
(assert (forall ((x Int) (y Int)) (=> (= (code x) (code y)) (= x y))))
(assert (forall ((x Int)) (>= (code x) x)))
(check-sat)
