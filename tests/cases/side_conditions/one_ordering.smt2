; The two orders meet at f(1, 0.0), which is no ground term.
; run: solve --engine lazy
; expect: unknown
; reason: several axioms relate two values
; trap-for: one_ordering
(set-info :status unsat)
(declare-fun f (Int Real) Int)
(assert (forall ((x Int) (y Int) (r Real)) (=> (<= x y) (<= (f x r) (f y r)))))
(assert (forall ((x Int) (r Real) (s Real)) (=> (<= r s) (<= (f x r) (f x s)))))
(assert (> (f 0 0.0) (f 1 1.0)))
(check-sat)
