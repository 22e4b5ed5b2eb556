; The equation fixes the cells that no term reads.
; run: solve --engine lazy
; expect: unsat
; trap-for: array_function_is_unused
(set-info :status unsat)
(declare-fun ramp (Int) (Array Int Int))
(assert (forall ((k Int) (i Int)) (= (select (ramp k) i) (ite (> i (+ k 1000)) 1 0))))
(assert (= (ramp 0) ((as const (Array Int Int)) 0)))
(check-sat)
