; c is fill(0), whose cells are not positive.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun fill (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (fill v) i) v)))
(declare-const c T)(declare-const m (Array Int T))(declare-const a Int)(declare-const b Int)(assert (<= a b))(assert (<= b a))
(assert (forall ((i Int)) (> (get c i) 0)))(assert (= (select (store m a c) b) (fill 0)))
(check-sat)
