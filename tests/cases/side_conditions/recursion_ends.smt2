; At 7 the call does not descend.
; run: solve --engine lazy
; expect: unsat
; trap-for: recursion_ends
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ 1 (f (ite (= x 7) x (- x 1))))))))
(check-sat)
