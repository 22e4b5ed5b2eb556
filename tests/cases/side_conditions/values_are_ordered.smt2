; No two values are related, so f cannot exist.
; run: solve --engine lazy
; expect: unsat
; trap-for: values_are_ordered
(set-info :status unsat)
(declare-sort U 0)
(declare-fun r (U U) Bool)
(declare-fun f (Int) U)
(assert (forall ((u U) (v U)) (not (r u v))))
(assert (forall ((x Int) (y Int)) (=> (< x y) (r (f x) (f y)))))
(check-sat)
