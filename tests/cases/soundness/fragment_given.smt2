; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
; unsat: 0 <= f(101) <= g(101) <= h(101) - 101 <= -1. The first assertion only makes the model check inconclusive.
(declare-sort U 0)(declare-const u U)
(assert (exists ((a (Array U Int))) (> (select a u) 0)))
(declare-fun g (Int) Int)(declare-fun h (Int) Int)(declare-fun f (Int) Int)
(assert (forall ((x Int)) (! (and (<= 0 (f x)) (<= (f x) (g x))) :local (f))))
(assert (forall ((x Int)) (and (<= (+ (g x) x) (h x)) (<= (h x) 100))))
(check-sat)
