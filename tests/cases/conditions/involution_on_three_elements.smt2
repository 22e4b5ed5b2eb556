; An involution without fixed points needs an even number of elements.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort U 0)
(declare-fun f (U) U)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(assert (distinct a b c))
(assert (forall ((x U)) (or (= x a) (= x b) (= x c))))
(assert (forall ((x U)) (and (= (f (f x)) x) (distinct (f x) x))))
(check-sat)
