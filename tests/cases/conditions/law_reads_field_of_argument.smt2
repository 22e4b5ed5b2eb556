; next(c) = inc(c), whose cells are one more than those of next(c).
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun inc (T) T)(declare-fun next (T) T)(declare-const c T)(assert (forall ((a T) (i Int)) (= (get (inc a) i) (+ 1 (get (next a) i)))))(assert (= (next c) (inc c)))
(check-sat)
