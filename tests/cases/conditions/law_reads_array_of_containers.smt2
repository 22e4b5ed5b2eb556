; m[0] = inc(0).
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun inc (Int) T)(declare-const m (Array Int T))(assert (forall ((a Int) (i Int)) (= (get (inc a) i) (+ 1 (get (select m a) i)))))(assert (= (select m 0) (inc 0)))
(check-sat)
