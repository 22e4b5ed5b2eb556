; The axiom takes one step, so f(a) <= f(b) follows from it by induction and is no instance of it.
; run: solve --engine lazy, solve --solver yices
; expect: unsat
(set-info :status unsat)
(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int)
(assert (forall ((k Int)) (<= (f k) (f (+ k 1)))))
(assert (< a b))(assert (> (f a) (f b)))
(check-sat)
