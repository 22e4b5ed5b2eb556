; run: solve --engine lazy --strict
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)(declare-sort V 0)(declare-const nu U)(declare-const nv V)
(declare-fun n (U) U)(declare-fun f (U) V)(declare-fun m (V) V)(declare-fun d (V) Int)
(assert (forall ((x U)) (not (= (f x) nv))))
(assert (forall ((x U)) (or (= (n x) nu) (= (f (n x)) (f x)))))
(assert (forall ((v V)) (or (= (m v) nv) (= (d (m v)) (d v)))))
(assert (forall ((v V)) (= (d v) 0)))
(assert (forall ((v V)) (=> (= (d v) 0) (= v nv))))
(check-sat)
