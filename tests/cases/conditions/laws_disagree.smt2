; At the index 1000, two laws give put different values.
; run: solve --engine lazy
; expect: unsat
; trap-for: laws_agree
(set-info :status unsat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) k) v)))
(assert (forall ((t Table) (k Int) (v Int) (j Int)) (or (= j k) (= (get (put t k v) j) (get t j)))))
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) 1000) 0)))
(declare-const s Table)
(assert (= (get s 0) 1))
(check-sat)
