; Three unfoldings give mem(c, f(f(f(e)))), of which nothing is a member.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort S 0)(declare-sort E 0)(declare-fun mem (S E) Bool)(declare-const c S)(declare-const e E)
(declare-fun pre (S) S)(declare-fun f (E) E)(declare-fun none (Int) S)
(assert (forall ((a S) (x E)) (= (mem (pre a) x) (mem a (f x)))))
(assert (forall ((a Int) (x E)) (not (mem (none a) x))))
(assert (mem (pre (pre (pre (none 0)))) e))
(check-sat)
