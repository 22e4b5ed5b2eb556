; Two truth values do not tell all integers apart.
; run: solve --engine lazy
; expect: unsat
; trap-for: inverse_has_room
(set-info :status unsat)
(declare-fun f (Int) Bool)
(declare-fun g (Bool) Int)
(assert (forall ((x Int)) (= (g (f x)) x)))
(check-sat)
