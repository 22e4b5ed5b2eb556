; f is injective, so the filter keeps all of c.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort S 0)(declare-fun mem (S Int) Bool)(declare-const c S)(declare-fun keep (S) S)(declare-fun f (Int) Int)(declare-fun g (Int) Int)
(assert (forall ((s S) (t S)) (=> (forall ((x Int)) (= (mem s x) (mem t x))) (= s t))))
(assert (forall ((x Int)) (= (g (f x)) x)))
(assert (forall ((a S) (x Int)) (= (mem (keep a) x) (and (mem a x) (distinct (f x) (f (+ x 1)))))))
(assert (distinct c (keep c)))
(check-sat)
