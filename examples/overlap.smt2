; Two cases of a definition that disagree at 0.5: the mark is wrong.
(set-logic UFLRA)
(declare-fun f (Real) Real)
(assert (! (forall ((x Real)) (=> (< x 1.0) (= (f x) 0.0))) :local true))
(assert (! (forall ((x Real)) (=> (> x 0.0) (= (f x) x))) :local true))
(assert (< (f (- 3.0)) (f 3.0)))
(check-sat)
