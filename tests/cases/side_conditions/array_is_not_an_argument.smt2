; The arrays have the same cells, so they have the same size.
; run: solve --engine lazy
; expect: unknown
; reason: is also used as a whole
; trap-for: array_is_not_an_argument
(set-info :status unsat)
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-fun size ((Array Int Int)) Int)
(assert (forall ((i Int)) (= (select a i) (select b i))))
(assert (distinct (size a) (size b)))
(check-sat)
