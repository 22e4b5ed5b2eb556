; The two axioms give the cells beyond 1000 different values.
; run: solve --engine lazy
; expect: unsat
; trap-for: array_cells_agree
(set-info :status unsat)
(declare-fun ramp (Int) (Array Int Int))
(assert (forall ((k Int) (i Int)) (= (select (ramp k) i) k)))
(assert (forall ((k Int) (i Int)) (=> (> i 1000) (= (select (ramp k) i) (+ k 1)))))
(check-sat)
