; On a finite sort g is a bijection, so f is its inverse at 0 too.
; run: explain
; expect: output
; reason: not recognised
; trap-for: bijection_is_unguarded
(set-info :status unsat)
(declare-fun f ((_ BitVec 5)) (_ BitVec 5))
(declare-fun g ((_ BitVec 5)) (_ BitVec 5))
(assert (forall ((y (_ BitVec 5))) (= (f (g y)) y)))
(assert (forall ((x (_ BitVec 5))) (=> (distinct x #b00000) (= (g (f x)) x))))
(assert (= (f #b00000) (f #b00001)))
(check-sat)
