; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-fun f (U) Int)(declare-fun g (Int) U)(declare-const a U)(declare-const b U)
(assert (forall ((x U)) (! (= (g (f x)) x) :pattern ((g (f x))) :local true)))
(assert (= (f a) (f b)))(assert (not (= a b)))
(check-sat)
