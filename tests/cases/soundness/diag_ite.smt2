; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (<= (f x) (ite (< x y) (- (f y) 1) (f x)))))
(assert (= (f 0) 0))(assert (= (f 5) 1))
(check-sat)
