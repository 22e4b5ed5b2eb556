; The bounds cross beyond 1000.
; run: solve --engine lazy
; expect: unsat
; trap-for: bounds_leave_a_value
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (>= (f x) x)))
(assert (forall ((x Int)) (<= (f x) 1000)))
(check-sat)
