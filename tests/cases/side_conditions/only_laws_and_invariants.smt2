; The cells between 0 and 5 have no room.
; run: solve --engine lazy
; expect: unsat
; trap-for: only_laws_and_invariants
(set-info :status unsat)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun all (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (all v) i) v)))
(declare-const t T)
(assert (forall ((i Int) (j Int)) (=> (< i j) (< (get t i) (get t j)))))
(assert (and (= (get t 0) 0) (= (get t 5) 1)))
(check-sat)
