; Both cases apply at 3.
; run: solve --engine lazy
; expect: unsat
; trap-for: cases_agree
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (>= x 0) (= (f x) x))))
(assert (forall ((x Int)) (=> (<= x 5) (= (f x) (* 2 x)))))
(check-sat)
