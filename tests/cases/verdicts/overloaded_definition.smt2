; n is an Int, so the first `half` is meant, and 7 div 2 = 3.
; run: solve --engine lazy
; expect: sat
(set-info :status sat)
(define-fun half ((x Int)) Int (div x 2))
(define-fun half ((x Real)) Real (/ x 2.0))
(declare-const n Int)
(assert (= n 7))
(assert (= (half n) 3))
; The rest is satisfiable by itself and shares no symbol. It only keeps z3 from answering first.
(declare-fun r (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (r x) (r y)))))
(assert (= (r 0.0) 0.0))
(assert (= (r 2.0) 1.0))
(check-sat)
