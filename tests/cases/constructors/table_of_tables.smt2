; Tables of tables are a model, with a 4 in row 1.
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
(declare-sort Grid 0)
(declare-fun row (Grid Int) Table)
(declare-fun with (Grid Int Table) Grid)
(assert (forall ((g Grid) (k Int) (t Table) (j Int)) (= (row (with g k t) j) (ite (= j k) t (row g j)))))
(declare-const g Grid)
(declare-const i Int)
(assert (= (get (row (with g i (put (row g i) 0 7)) 1) 0) 4))
(check-sat)
