; A fact about the cells at start + d, and the same fact asked by absolute position.
; run: solve
; expect: unsat
(set-info :status unsat)
; Argument: take d = k - start for the goal's k.
(set-logic ALL)
(declare-const cells (Array Int Int))
(declare-const start Int)
(declare-const stop Int)
(assert (< start stop))
(assert (forall ((d Int)) (=> (<= 0 d (- stop start)) (= (select cells (+ d start)) (+ start d)))))
(assert (not (forall ((k Int)) (=> (<= start k stop) (= (select cells k) k)))))
(check-sat)
