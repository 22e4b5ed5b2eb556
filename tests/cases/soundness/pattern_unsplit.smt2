; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-fun f (U Int) Int)(declare-const a U)
(assert (forall ((x U)) (! (and (> (f x 0) 0) (> (f x 1) 0)) :pattern ((f x 0) (f x 1)) :local true)))
(assert (< (f a 0) 0))
(check-sat)
