; The read yields inc(c), whose cells are those of c plus 1, and these are at least 0.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun inc (T) T)(declare-const c T)
(assert (forall ((t T) (i Int)) (= (get (inc t) i) (+ 1 (get t i)))))
(declare-const m (Array Int T))(declare-const a Int)(declare-const b Int)
(assert (<= a b))(assert (<= b a))
(assert (= (get (select (store m a (inc (inc c))) b) 5) (get c 5)))
(check-sat)
