; f(3) is 6 only by way of f(2) and f(1).
; run: solve --engine lazy
; expect: unsat
; trap-for: recursion_is_unfolded
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ x (f (- x 1)))))))
(assert (= (f 3) 7))
(check-sat)
