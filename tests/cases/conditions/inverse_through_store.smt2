; The read yields c, and h(c, 3) = k(c, 4) > 0. No family is involved.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort U 0)(declare-fun f (U) Int)(declare-fun g (U) Int)(declare-fun h (U Int) Int)(declare-const c U)
(declare-const m (Array Int U))(declare-const a Int)(declare-const b Int)(assert (<= a b))(assert (<= b a))
(assert (forall ((x Int)) (> (g c) 0)))
(declare-fun k (U Int) Int)
(assert (forall ((x Int)) (> (k c x) 0)))
(assert (forall ((x Int)) (= (h c x) (k c (+ x 1)))))
(assert (< (h (select (store m a c) b) 3) 0))
(check-sat)
