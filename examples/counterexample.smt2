; A tariff f never falls, and rises by at most 2 for each unit. Is it fair to buyers in bulk, so that the price halfway
; between a and b is at least the mean of their prices? No, and `lte-prep solve --plot` draws such a tariff.
(set-logic UFLRA)
(declare-fun f (Real) Real)
(declare-const a Real)
(declare-const mid Real)
(declare-const b Real)
(assert (forall ((x Real) (y Real))
  (=> (<= x y) (and (<= (f x) (f y)) (<= (- (f y) (f x)) (* 2.0 (- y x)))))))
(assert (and (= a 2.0) (= b 8.0) (= mid (/ (+ a b) 2.0))))
(assert (and (= (f 0.0) 0.0) (= (f a) 3.0) (= (f b) 9.0)))
(assert (< (f mid) (- (/ (+ (f a) (f b)) 2.0) 1.0)))
(check-sat)
