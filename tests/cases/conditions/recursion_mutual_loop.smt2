; From 1000 on, f(x) = g(x) + 1 = f(x) + 1.
; run: solve --engine lazy
; expect: unsat
; relayed: pipe, unmarked pipe
(set-info :status unsat)
(set-logic ALL)
(define-funs-rec ((f ((x Int)) Int) (g ((x Int)) Int))
  ((ite (<= x 0) 0 (+ 1 (g x))) (ite (< x 1000) (f (- x 1)) (f x))))
(declare-fun h (Int) Int)
(assert (forall ((x Int)) (= (h x) (f x))))
(assert (= (h 2) 2))
(check-sat)
