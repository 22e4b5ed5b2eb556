; f grows by 1 with each step and is positive everywhere, also far below 0.
; run: explain
; expect: output
; reason: past one of its bounds
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (+ (f (- x 1)) 1))))
(assert (forall ((x Int)) (> (f x) 0)))
(check-sat)
