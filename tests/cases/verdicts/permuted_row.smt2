; Row 0 is a permutation of U, and each row is constant, but U has two elements.
; run: solve
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)
(declare-fun row (Int) (Array U U))
(declare-const a U)
(declare-const b U)
(assert (distinct a b))
(assert (forall ((x U) (y U)) (=> (= (select (row 0) x) (select (row 0) y)) (= x y))))
(assert (forall ((r Int) (x U)) (= (select (row r) x) a)))
(check-sat)
