; Testers of a shared constructor name and of a datatype with a parameter, and a constant that only its sort
; identifies, all have to survive the rewriting. w(a, l) > 0 by the axiom.
; run: solve --engine lazy, pipe --recognise, pipe --recognise --emit eager
; expect: unsat
(set-info :status unsat)
(declare-datatypes ((A 0) (B 0)) (((none) (some (va Int))) ((none) (some (vb Bool)))))
(declare-datatypes ((L 1)) ((par (T) ((nl) (more (hd T) (tl (L T)))))))
(declare-const low Int)
(declare-const low Bool)
(declare-fun w (A (L Int)) Int)
(declare-const a A)
(declare-const l (L Int))
(assert (forall ((x A) (y (L Int))) (=> (and (is-some x) ((_ is more) y)) (> (w x y) (as low Int)))))
(assert (and (= a (some 1)) (not (= l (as nl (L Int)))) (= (as low Int) 0) (< (w a l) 0)))
(check-sat)
