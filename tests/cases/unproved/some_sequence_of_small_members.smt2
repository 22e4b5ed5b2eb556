; Some non-empty sequence has only the members 1 and 2. The script names no such sequence.
; run: solve
; expect: unsat
(set-info :status unsat)
; Argument: (snoc blank 1) has size 1 by axioms 2 and 3, and only the member 1 by axioms 4 and 5.
(set-logic ALL)
(declare-sort Row 0)
(declare-const blank Row)
(declare-fun snoc (Row Int) Row)
(declare-fun size (Row) Int)
(declare-fun has (Row Int) Bool)
(declare-const given Row)
(assert (forall ((r Row)) (! (<= 0 (size r)) :pattern ((size r)))))
(assert (= (size blank) 0))
(assert (forall ((r Row) (n Int)) (! (= (size (snoc r n)) (+ (size r) 1)) :pattern ((snoc r n)))))
(assert (forall ((n Int)) (! (not (has blank n)) :pattern ((has blank n)))))
(assert (forall ((r Row) (n Int) (m Int)) (! (= (has (snoc r n) m) (or (= m n) (has r m))) :pattern ((has (snoc r n) m)))))
(assert (= given (snoc blank 3)))
(assert (> (size given) 0))
(assert (not (exists ((r Row))
  (! (and (> (size r) 0) (forall ((m Int)) (! (=> (has r m) (or (= m 1) (= m 2))) :pattern ((has r m))))) :pattern ((size r))))))
(check-sat)
