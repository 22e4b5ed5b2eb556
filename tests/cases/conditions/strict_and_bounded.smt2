; A strictly increasing function into Int has no upper bound.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (< x y) (< (f x) (f y)))))
(assert (forall ((x Int)) (<= (f x) 50)))
(assert (= (f 0) 0))
(check-sat)
