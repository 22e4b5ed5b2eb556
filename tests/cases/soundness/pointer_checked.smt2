; run: solve
; expect: unsat
; run: solve --engine lazy --strict
; expect: unknown
; reason: that no ground term names
(set-info :status unsat)
(declare-sort U 0)(declare-datatypes ((Box 0)) (((box (un U)))))(declare-const null U)
(declare-fun n (U) U)(declare-fun d (U) Int)(declare-const b1 Box)(declare-const b2 Box)
(assert (forall ((x U)) (or (= (n x) null) (= (d (n x)) (d x)))))
(assert (forall ((x U)) (= x null)))
(assert (not (= b1 b2)))
(check-sat)
