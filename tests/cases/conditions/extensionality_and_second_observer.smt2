; Writing back a cell changes no cell, so it cannot raise the version.
; run: solve --engine lazy
; expect: unsat
; trap-for: extensionality_is_exact
(set-info :status unsat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) k) v)))
(assert (forall ((t Table) (k Int) (v Int) (j Int)) (or (= j k) (= (get (put t k v) j) (get t j)))))
(declare-fun version (Table) Int)
(assert (forall ((t Table) (k Int) (v Int)) (= (version (put t k v)) (+ (version t) 1))))
(assert (forall ((s Table) (t Table)) (=> (forall ((j Int)) (= (get s j) (get t j))) (= s t))))
(check-sat)
