; One table is 0 everywhere and 1 almost everywhere.
; run: solve --engine lazy
; expect: unsat
; trap-for: ties_hold_by_default
(set-info :status unsat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) k) v)))
(assert (forall ((t Table) (k Int) (v Int) (j Int)) (or (= j k) (= (get (put t k v) j) (get t j)))))
(declare-fun filled (Int) Table)
(assert (forall ((v Int) (j Int)) (= (get (filled v) j) v)))
(assert (= (filled 0) (put (filled 1) 5 0)))
(check-sat)
