; There are four sets of Booleans, not five.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort S 0)
(declare-fun has (S Bool) Bool)
(declare-fun add (S Bool) S)
(assert (forall ((s S) (x Bool) (y Bool)) (= (has (add s x) y) (or (= x y) (has s y)))))
(assert (forall ((s S) (t S)) (=> (forall ((x Bool)) (= (has s x) (has t x))) (= s t))))
(declare-const a S)
(declare-const b S)
(declare-const c S)
(declare-const d S)
(declare-const e S)
(assert (distinct a b c d e))
(check-sat)
