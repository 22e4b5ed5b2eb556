; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-const c Int)
(assert (forall ((x Int)) (! (<= x c) :stable true)))
(check-sat)
