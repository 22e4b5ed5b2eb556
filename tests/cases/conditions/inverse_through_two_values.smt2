; g gives back three integers at most, as f has two values.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Bool)
(declare-fun g (Bool) Int)
(assert (forall ((x Int)) (= (g (f x)) x)))
(assert (f 0))
(check-sat)
