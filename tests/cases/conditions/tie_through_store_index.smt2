; The read can be 1 only if fill(1) = fill(2).
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun fill (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (fill v) i) v)))
(declare-const m (Array T Int))
(assert (= (select (store m (fill 1) 1) (fill 2)) 1))(assert (= (select m (fill 2)) 0))
(check-sat)
