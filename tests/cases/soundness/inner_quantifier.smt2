; run: solve
; expect: unsat
; run: solve --engine lazy --strict
; expect: unknown
; reason: a quantifier inside a term
(set-info :status unsat)
(declare-sort U 0)(declare-const c U)
(assert (forall ((x Int)) (=> (= x 1) (= x (ite (exists ((y U)) (and (> x 0) (not (= y c)))) 1 0)))))
(assert (forall ((z U)) (= z c)))
(check-sat)
