; At 2 both cases apply, and the sum is 3.
; run: solve --engine lazy
; expect: unsat
; trap-for: recursive_cases_agree
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (or (<= x 0) (= x 2)) (= (f x) 0))))
(assert (forall ((x Int)) (=> (> x 0) (= (f x) (+ x (f (- x 1)))))))
(check-sat)
