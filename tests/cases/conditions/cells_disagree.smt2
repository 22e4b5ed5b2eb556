; At the index 1000, two axioms give the shifted array different cells.
; run: solve --engine lazy --strict
; expect: unknown
; reason: z3 answers unknown on the instances
(set-info :status unsat)
(set-logic ALL)
(declare-fun shift ((Array Int Int) Int) (Array Int Int))
(assert (forall ((a (Array Int Int)) (d Int) (i Int)) (= (select (shift a d) i) (select a (+ i d)))))
(assert (forall ((a (Array Int Int)) (d Int) (i Int)) (=> (= i 1000) (= (select (shift a d) i) 0))))
(check-sat)
