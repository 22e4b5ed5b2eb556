; The solver gets both axioms in full. A completion that merges a and b violates a ground assertion, and must not be kept.
; run: solve --engine lazy, solve --solver cvc5
; expect: sat
; value: (= a b) false
(set-info :status sat)
(set-option :produce-models true)
(set-logic ALL)
(declare-sort P 0)
(declare-fun leader (P) Bool)
(declare-fun spawn (P Int) P)
(declare-const a P)
(declare-const b P)
(assert (forall ((p P) (n Int)) (not (leader (spawn p n)))))
(assert (forall ((p P) (q P)) (=> (and (leader p) (leader q)) (= p q))))
(assert (distinct a b))
(assert (not (leader a)))
(assert (not (leader b)))
(check-sat)
(get-value ((= a b)))
