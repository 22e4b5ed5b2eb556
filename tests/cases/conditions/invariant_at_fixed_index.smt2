; Cell 0 of t = plus(t, u) makes cell 0 of u zero, against the invariant.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun plus (T T) T)(declare-const t T)(declare-const u T)
(assert (forall ((a T) (b T) (i Int)) (= (get (plus a b) i) (+ (get a i) (get b i)))))
(assert (forall ((a T)) (>= (get a 0) 1)))
(assert (= t (plus t u)))
(check-sat)
