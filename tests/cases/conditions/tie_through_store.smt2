; The read yields fill(1), so fill(1) = fill(2) and 1 = 2.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun fill (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (fill v) i) v)))
(declare-const m (Array Int T))(declare-const a Int)(declare-const b Int)
(assert (<= a b))(assert (<= b a))
(assert (= (select (store m a (fill 1)) b) (fill 2)))
(check-sat)
