; run: solve --engine lazy --strict, padded solve --engine lazy --strict, padded solve --engine lazy --strict --tune small-models
; expect: sat
(set-info :status sat)
(declare-sort U 0)(declare-const u U)(declare-fun P (U Int) Bool)(declare-fun h (Int) Bool)
(assert (forall ((x Int)) (= (h x) (P u (+ x 1)))))
(assert (h 29))
(check-sat)
