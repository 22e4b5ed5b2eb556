; A function of the periods 2 and 3 is constant.
; run: explain
; expect: output
; reason: at the axiom's own level
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f (+ x 2)) (f x))))
(assert (forall ((x Int)) (= (f (+ x 3)) (f x))))
(assert (distinct (f 0) (f 1001)))
(check-sat)
