; At i = 0 the cell is its own successor.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun diag (Int) T)(declare-fun row (Int) T)
(assert (forall ((y Int) (i Int)) (= (get (diag y) i) (+ 1 (get (row i) i)))))
(assert (= (row 0) (diag 7)))
(check-sat)
