; s is its own rotation, so its first and last items are equal.
; run: explain
; expect: output
; reason: two descriptions
(set-info :status unsat)
(set-logic ALL)
(declare-sort Row 0)
(declare-fun size (Row) Int)
(declare-fun item (Row Int) Int)
(declare-fun one (Int) Row)
(declare-fun join (Row Row) Row)
(assert (forall ((s Row)) (>= (size s) 0)))
(assert (forall ((v Int)) (and (= (size (one v)) 1) (= (item (one v) 0) v))))
(assert (forall ((s Row) (t Row)) (= (size (join s t)) (+ (size s) (size t)))))
(assert (forall ((s Row) (t Row) (i Int)) (= (item (join s t) i) (ite (< i (size s)) (item s i) (item t (- i (size s)))))))
(declare-const s Row)
(assert (= (join (one 1) s) (join s (one 2))))
(assert (= (size s) 40))
(check-sat)
