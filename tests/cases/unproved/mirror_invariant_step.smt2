; One step of a loop that mirrors a list keeps its invariant.
; run: solve
; expect: unsat
(set-info :status unsat)
; Argument: the sizes agree; the goal's k is i, which is given, or below i, where the old invariant and the frame apply.
(set-logic ALL)
(declare-sort Row 0)
(declare-fun size (Row) Int)
(declare-fun at (Row Int) Int)
(declare-const source Row)
(declare-const old Row)
(declare-const new Row)
(declare-const i Int)
(define-fun mirrored ((r Row) (n Int)) Bool (forall ((k Int)) (=> (< k n) (= (at r k) (at source (- (size r) (+ k 1)))))))
(assert (mirrored old i))
(assert (= (size new) (size old)))
(assert (forall ((k Int)) (=> (distinct k i) (= (at new k) (at old k)))))
(assert (= (at new i) (at source (- (size old) (+ i 1)))))
(assert (not (mirrored new (+ i 1))))
(check-sat)
