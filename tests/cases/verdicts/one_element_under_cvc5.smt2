; A sort with one element has no two different wrappers. Under --mbqi, cvc5 1.4.2 says sat.
; run: solve
; expect: unsat
; sound: solve --solver cvc5-1.4, solve --solver cvc5-1.4 --strict, solve --solver cvc5-1.4 --engine lazy
(set-info :status unsat)
(set-logic ALL)
(declare-sort U 0)
(declare-datatypes ((W 0)) (((wrap (inner U)))))
(declare-const p W)
(declare-const q W)
(assert (distinct p q))
(assert (forall ((u U) (v U)) (= u v)))
(check-sat)
