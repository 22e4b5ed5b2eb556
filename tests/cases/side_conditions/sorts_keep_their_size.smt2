; The axiom about f and g is in no class, and needs a second element, which no ground term names.
; run: solve --engine lazy
; expect: unsat
; trap-for: sorts_keep_their_size
(set-info :status unsat)
(declare-sort U 0)
(declare-fun f (Int) U)
(declare-fun g (Int) U)
(assert (forall ((u U) (v U)) (= u v)))
(assert (forall ((x Int)) (distinct (f x) (g (+ x 1)))))
(check-sat)
