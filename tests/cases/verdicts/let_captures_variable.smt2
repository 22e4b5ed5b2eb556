; Both uses of `pay` bind i, and a name for the large term w(i) of the outer one must not be used under the inner one.
; With w(0) = -5 and w(1) = 4, pay(pay(z))[0] = z[2] + w(1) + w(0) = -1.
; run: solve --engine lazy
; expect: sat
(set-info :status sat)
(define-fun pay ((a (Array Int Int))) (Array Int Int)
  (lambda ((i Int)) (+ (select a (+ i 1)) (ite (and (<= 1 i) (<= i 9)) (+ (* 3 i) 1) (- i 5)))))
(declare-const z (Array Int Int))
(assert (= (select z 2) 0))
(assert (= (select (pay (pay z)) 0) (- 1)))
; The rest is satisfiable by itself and shares no symbol. It only keeps z3 from answering first.
(declare-fun r (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (r x) (r y)))))
(assert (= (r 0.0) 0.0))
(assert (= (r 2.0) 1.0))
(check-sat)
