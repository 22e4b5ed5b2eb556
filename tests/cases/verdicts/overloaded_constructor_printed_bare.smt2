; w(none) > 0. Without its `as`, the solver rejects the rewritten axiom and goes on without it.
; run: solve --engine lazy, pipe --recognise, pipe --recognise --emit eager
; expect: unsat
(set-info :status unsat)
(declare-datatypes ((A 0) (B 0)) (((none) (someA (va Int))) ((none) (someB (vb Bool)))))
(declare-fun w (A) Int)
(declare-const a A)
(assert (forall ((x A)) (=> (= x (as none A)) (> (w x) 0))))
(assert (= a (as none A)))
(assert (< (w a) 0))
(check-sat)
