; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-fun R (U U) Bool)(declare-const a U)
(assert (forall ((x U)) (! (exists ((y U)) (R x y)) :stable true)))
(assert (forall ((x U) (y U) (z U)) (not (and (R x y) (R y z)))))
(check-sat)
