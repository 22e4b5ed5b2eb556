; a = b gives fill(1) = fill(2) by congruence, so 1 = 2.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun fill (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (fill v) i) v)))
(declare-fun h (T) T)(declare-const a Int)(declare-const b Int)
(assert (<= a b))(assert (<= b a))
(assert (= (h (fill a)) (fill 1)))(assert (= (h (fill b)) (fill 2)))
(check-sat)
