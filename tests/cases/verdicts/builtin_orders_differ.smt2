; A tree may branch, and each index and kind is an order of its own.
; run: solve, solve --engine lazy
; expect: sat
(set-info :status sat)
(declare-sort U 0)
(declare-fun rank (U) Int)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(assert (forall ((x U)) (> (rank x) 0)))
(assert (and ((_ tree-order 0) a b) ((_ tree-order 0) a c) (not ((_ tree-order 0) b c)) (not ((_ tree-order 0) c b))))
(assert (and ((_ tree-order 1) b a) ((_ partial-order 0) b a)))
(check-sat)
