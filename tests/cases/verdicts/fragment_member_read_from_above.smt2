; Each load is at most 50, so total(3) <= 150. `load` has no axiom of its own, but is completed with the array property
; fragment, and the recursion reads it where no ground term does.
; run: pipe --recognise, pipe --recognise --emit purified, solve --engine lazy
; expect: unsat
; trap-for: fragment_is_not_read
(set-info :status unsat)
(declare-fun load (Int) Int)
(declare-fun cap (Int) Int)
(define-fun-rec total ((n Int)) Int (ite (<= n 0) 0 (+ (load n) (total (- n 1)))))
(assert (forall ((i Int)) (<= (* 2 (load i)) (cap i))))
(assert (forall ((i Int)) (<= (cap i) 100)))
(assert (> (total 3) 150))
(check-sat)
