; run: solve
; expect: unsat
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (and (< x y) (not (= x y))) (< (f x) (f y)))))
(assert (= (f 0) 0))(assert (= (f 5) 1))
(check-sat)
