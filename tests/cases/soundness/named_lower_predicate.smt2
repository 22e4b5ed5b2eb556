; p holds of c everywhere, so f is positive.
; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-const c U)(declare-const a Int)
(declare-fun p (U Int) Bool)(declare-fun f (Int) Int)
(assert (forall ((x Int)) (! (p c x) :local (p))))
(assert (forall ((x Int)) (! (=> (p c x) (> (f x) 0)) :local (f))))
(assert (< (f a) 0))
(check-sat)
