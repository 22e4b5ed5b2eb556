; Sets of integers are a model, with e in a only.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort S 0)(define-sort E () Int)(declare-fun mem (S E) Bool)(declare-const empty S)(declare-fun add (S E) S)(declare-fun un (S S) S)(declare-const a S)(declare-const b S)(declare-const e E)
(assert (forall ((x E)) (not (mem empty x))))(assert (forall ((s S) (k E) (x E)) (= (mem (add s k) x) (or (= x k) (mem s x)))))(assert (forall ((s S) (t S) (x E)) (= (mem (un s t) x) (or (mem s x) (mem t x)))))
(declare-fun sub (S S) Bool)(assert (forall ((s S) (t S)) (= (sub s t) (forall ((x E)) (=> (mem s x) (mem t x))))))(assert (sub a (add b e)))(assert (not (sub a b)))
(check-sat)
