; Sets of integers are a model, with x in a only.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort Coll 1)
(declare-fun has (Int (Coll Int)) Bool)
(declare-fun single (Int) (Coll Int))
(declare-fun both ((Coll Int) (Coll Int)) (Coll Int))
(assert (forall ((x Int) (y Int)) (= (has x (single y)) (= x y))))
(assert (forall ((x Int) (a (Coll Int)) (b (Coll Int))) (= (has x (both a b)) (or (has x a) (has x b)))))
(declare-const a (Coll Int))
(declare-const x Int)
(assert (has x (both a (single 3))))
(assert (distinct x 3))
(check-sat)
