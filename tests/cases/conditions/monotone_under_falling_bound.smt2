; f(1000) is at most -1000, below f(0).
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(assert (forall ((x Int)) (<= (f x) (- x))))
(assert (= (f 0) 0))
(check-sat)
