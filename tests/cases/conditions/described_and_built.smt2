; s is negative from 1000 on, and equals a table that is positive there.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) k) v)))
(assert (forall ((t Table) (k Int) (v Int) (j Int)) (or (= j k) (= (get (put t k v) j) (get t j)))))
(declare-const s Table)
(declare-const u Table)
(assert (forall ((j Int)) (=> (>= j 1000) (< (get s j) 0))))
(assert (forall ((j Int)) (> (get u j) 0)))
(assert (= s (put u 0 1)))
(check-sat)
