; Four arguments do not fit into three values.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (and (<= 0 x 3) (<= 0 y 3) (= (f x) (f y))) (= x y))))
(assert (forall ((x Int)) (<= 0 (f x) 2)))
(assert (= (f 0) 0))
(check-sat)
