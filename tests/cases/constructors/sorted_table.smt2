; Any sorted table with s[0] = 1 and s[5] = 3 is a model.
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
(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (get s i) (get s j)))))
(assert (= (get s 0) 1))
(assert (> (get (put s 2 9) 2) (get s 5) 2))
(check-sat)
