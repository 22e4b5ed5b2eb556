; No term names a cell of t beyond 5, and none has a value.
; run: solve --engine lazy
; expect: unsat
; trap-for: cells_have_values
(set-info :status unsat)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun all (Int) T)
(assert (forall ((v Int) (i Int)) (= (get (all v) i) v)))
(declare-const t T)
(assert (forall ((i Int)) (=> (> i 5) (> (get t i) 0))))
(assert (forall ((i Int)) (=> (> i 5) (< (get t i) 0))))
(check-sat)
