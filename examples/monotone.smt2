; Is there a strictly increasing function through three given points? z3 alone never ends on this.
(set-logic UFLRA)
(declare-fun f (Real) Real)
(declare-const a Real)
(assert (! (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))) :local true))
(assert (= (f 0.0) 0.0))
(assert (= (f a) 3.0))
(assert (= (f 2.0) 4.0))
(check-sat)
