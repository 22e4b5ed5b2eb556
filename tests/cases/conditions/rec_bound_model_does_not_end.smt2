; Any function that rises by a at each step above 0 is a model. The bound says nothing below 0, where no call may be made.
; run: solve --engine lazy
; expect: sat
(set-info :status sat)
(declare-fun f (Int) Int)(declare-fun a (Int) Int)
(assert (forall ((x Int)) (=> (> x 0) (>= (f x) (+ (f (- x 1)) (a x))))))
(assert (> (a 1) 0))(assert (= (f 2) 5))
(check-sat)
