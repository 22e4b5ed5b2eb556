; Arrays are a model, with s[0] other than 1.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(assert (forall ((t Table) (k Int) (v Int)) (= (get (put t k v) k) v)))
(assert (forall ((t Table) (k Int) (v Int) (j Int)) (or (= j k) (= (get (put t k v) j) (get t j)))))
(assert (forall ((s Table) (t Table)) (=> (forall ((j Int)) (= (get s j) (get t j))) (= s t))))
(declare-const s Table)
(assert (distinct (put s 0 1) s))
(check-sat)
