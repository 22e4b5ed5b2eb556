; No function is one more than itself. z3 takes for granted that a definition ends, and says sat.
; run: solve --engine lazy --strict, solve --strict
; expect: unsat
; relayed: pipe, lte-z3, lte-cvc5, solve
(set-info :status unsat)
(define-fun-rec loop ((x Int)) Int (+ 1 (loop x)))
(declare-const a Int)
(assert (> a 0))
(check-sat)
(get-info :lte-evidence)
