; run: solve --engine lazy --strict, padded solve --engine lazy --strict, padded solve --engine lazy --strict --tune small-models
; expect: sat
(set-info :status sat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (! (>= (f (abs x)) (abs x)) :local true)))
(assert (= (f (- 1)) (- 5)))
(check-sat)
