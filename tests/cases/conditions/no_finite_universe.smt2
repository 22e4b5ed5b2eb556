; The natural numbers are a model, and no finite size is.
; run: solve --engine lazy
; expect: sat
(set-info :status sat)
(set-logic ALL)
(declare-sort U 0)
(declare-fun next (U) U)
(declare-const zero U)
(assert (forall ((x U) (y U)) (=> (= (next x) (next y)) (= x y))))
(assert (forall ((x U)) (distinct (next x) zero)))
(check-sat)
