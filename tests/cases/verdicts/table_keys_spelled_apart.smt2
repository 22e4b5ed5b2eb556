; U is {a, b}, so both arguments of `card` are the whole of U, however they are spelled.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-fun card ((Array U Bool)) Int)
(assert (forall ((x U)) (or (= x a) (= x b))))
(assert (= (card ((as const (Array U Bool)) true)) 3))
(assert (= (card (store (store ((as const (Array U Bool)) false) a true) b true)) 2))
(check-sat)
