; The identity is a model for s.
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
(declare-const s Table)
(assert (forall ((i Int) (j Int)) (=> (= (get s i) (get s j)) (= i j))))
(assert (= (get (put s 2 (get s 1)) 2) (get s 1)))
(assert (= (get s 3) 3))
(check-sat)
