; Two axioms contradict each other, and the only ground term is in a goal that simplifies to true.
; run: solve
; expect: unsat
(set-info :status unsat)
; instance 1 seed
; instance 2 seed
(set-logic ALL)
(declare-fun depth (Int) Int)
(declare-fun shallow (Int) Int)
(declare-const seed Int)
(assert (forall ((n Int)) (! (= (depth n) (+ (shallow n) 1)) :pattern ((depth n)))))
(assert (forall ((n Int)) (! (= (shallow n) (depth n)) :pattern ((depth n)))))
(assert (not (= (+ (depth seed) 1) (depth seed))))
(check-sat)
