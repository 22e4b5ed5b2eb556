; The way from 0 to 4 leads through 2.
; run: solve --engine lazy
; expect: unsat
; trap-for: argument_order_is_transitive
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (= y (+ x 2)) (<= (f x) (f y)))))
(assert (> (f 0) (f 4)))
(check-sat)
