; No slope is at least 2 and at most 1.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (<= x y) (<= (* 2 (- y x)) (- (f y) (f x)) (- y x)))))
(assert (= (f 0.0) 0.0))
(check-sat)
