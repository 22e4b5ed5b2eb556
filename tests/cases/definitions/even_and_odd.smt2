; Parity is a model, with n = 5.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
  ((ite (<= n 0) true (odd (- n 1))) (ite (<= n 0) false (even (- n 1)))))
(declare-fun weight (Int) Int)
(assert (forall ((n Int)) (= (weight n) (ite (even n) 1 2))))
(declare-const n Int)
(assert (> n 3))
(assert (= (weight n) 2))
(check-sat)
