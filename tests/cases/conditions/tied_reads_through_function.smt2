; Cell 1 of src(0) = unit(1) is 1, that of unit(2) is 0.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun copy (Int) T)(declare-fun src (Int) T)(declare-fun unit (Int) T)
(assert (forall ((y Int) (i Int)) (= (get (copy y) i) (get (src y) i))))
(assert (forall ((k Int) (i Int)) (= (get (unit k) i) (ite (= i k) 1 0))))
(declare-fun zero (Int) T)(assert (forall ((k Int) (i Int)) (= (get (zero k) i) 0)))
(assert (= (src 0) (unit 1)))(assert (= (copy 0) (zero 2)))
(check-sat)
