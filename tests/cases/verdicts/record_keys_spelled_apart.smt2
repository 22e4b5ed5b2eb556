; U has one element, so the two records hold the same set.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)
(declare-datatypes ((Bag 0)) (((bag (members (Array U Bool))))))
(declare-const a U)
(declare-fun size (Bag) Int)
(assert (forall ((x U)) (= x a)))
(assert (= (size (bag ((as const (Array U Bool)) true))) 1))
(assert (= (size (bag (store ((as const (Array U Bool)) false) a true))) 2))
(check-sat)
