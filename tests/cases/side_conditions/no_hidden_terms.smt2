; The lambda reads f at every index, and no ground term shows it.
; run: solve --engine lazy
; expect: unknown
; reason: a `lambda` or a quantifier inside a term
; trap-for: no_hidden_terms
(set-info :status unsat)
(declare-fun f (Int) Int)
(declare-const a (Array Int Int))
(assert (forall ((x Int)) (> (f x) x)))
(assert (= a (lambda ((i Int)) (f i))))
(assert (< (select a 5) 0))
(check-sat)
