; Two values do not serve all integers.
; run: solve --engine lazy
; expect: unsat
; trap-for: injection_has_room
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(assert (forall ((x Int)) (<= 0 (f x) 1)))
(check-sat)
