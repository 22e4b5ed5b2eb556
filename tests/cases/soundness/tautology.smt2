; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-fun f (Int Int) Int)(declare-const a Int)
(assert (forall ((x Int)) (and (> (f x 0) x) (=> (> (f x 1) 0) (> (f x 1) 0)))))
(assert (< (f a 0) a))
(check-sat)
