; The sum rises, and the lemma says that it falls.
; run: solve --engine lazy
; expect: unsat
; trap-for: recursion_has_no_lemma
(set-info :status unsat)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (ite (<= x 0) 0 (+ x (f (- x 1)))))))
(assert (forall ((x Int) (y Int)) (=> (<= x y) (>= (f x) (f y)))))
(check-sat)
