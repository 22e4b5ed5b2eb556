; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-fun R (U U) Bool)(declare-const a U)(declare-fun h (U) U)(declare-fun k (U) U)
(assert (forall ((x U)) (! (exists ((y U)) (R x y)) :local true :psi ((h x) -> (k x)))))
(assert (forall ((x U) (y U) (z U)) (not (and (R x y) (R y z)))))
(check-sat)
