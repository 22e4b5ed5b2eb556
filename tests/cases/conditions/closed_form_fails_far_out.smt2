; f is the identity, which the last axiom denies at 5000.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f (+ x 1)) (+ (f x) 1))))
(assert (= (f 0) 0))
(assert (forall ((x Int)) (distinct (f x) 5000)))
(check-sat)
