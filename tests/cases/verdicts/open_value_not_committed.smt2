; s is empty, so the two terms are one application, whose value the theory leaves open.
; run: solve --engine lazy
; expect: sat
; value: (seq.nth s 3) 7
; value: (seq.nth (seq.++ s s) 3) 7
(set-info :status sat)
(declare-fun f (Int) Int)
(declare-const s (Seq Int))
(assert (forall ((x Int)) (> (f x) x)))
(assert (= (seq.len s) 0))
(assert (= (seq.nth s 3) 7))
(check-sat)
(get-value ((seq.nth s 3) (seq.nth (seq.++ s s) 3)))
