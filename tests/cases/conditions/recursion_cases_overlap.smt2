; At 20 both cases apply, and the sum is not 0.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (or (<= x 0) (= x 20)) (= (f x) 0))))
(assert (forall ((x Int)) (=> (> x 0) (= (f x) (+ x (f (- x 1)))))))
(assert (= (f 2) 3))
(check-sat)
