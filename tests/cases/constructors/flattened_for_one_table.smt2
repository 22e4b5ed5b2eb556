; Tables are a model, with j = 1 and m[1] = 5.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort Table 0)
(declare-fun get (Table Int) Int)
(declare-fun put (Table Int Int) Table)
(declare-const m Table)
(assert (forall ((k Int) (v Int) (j Int)) (or (distinct k j) (= (get (put m k v) j) v))))
(assert (forall ((k Int) (v Int) (i Int) (j Int)) (or (= i k) (not (= i j)) (= (get m i) (get (put m k v) j)))))
(declare-const j Int)
(assert (= (get (put m 0 1) j) 5))
(check-sat)
