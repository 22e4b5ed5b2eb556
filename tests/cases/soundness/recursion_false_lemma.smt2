; The sum passes 100000 at 447.
; run: solve --engine lazy --strict
; expect: unknown
; reason: one step of induction
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ x (f (- x 1)))))))
(assert (forall ((x Int)) (< (f x) 100000)))
(assert (= (f 2) 3))
(check-sat)
