; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-const u U)(declare-fun P (U Int) Bool)(declare-fun h (Int) Bool)(declare-fun k (Int) Bool)
(assert (forall ((x Int)) (= (k x) (P u (rem x 70)))))
(assert (forall ((x Int)) (= (h x) (P u (+ x 1)))))
(assert (k 100))(assert (not (h 29)))
(check-sat)
