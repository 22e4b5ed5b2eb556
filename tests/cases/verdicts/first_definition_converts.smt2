; z3 takes the first definition that fits after a conversion, though the second fits without: 7 / 2 is not 3.
; run: solve --solver yices, pipe --recognise --emit purified
; expect: unsat
(set-info :status unsat)
(define-fun half ((x Real)) Real (/ x 2.0))
(define-fun half ((x Int)) Int (div x 2))
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) 7)))
(assert (= (half (f 0)) 3))
(check-sat)
