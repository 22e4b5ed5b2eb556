; Beyond 1000 the lower bound is above the upper one.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (<= x (f x))))
(assert (forall ((x Int)) (<= (f x) 1000)))
(assert (= (f 0) 2))
(check-sat)
