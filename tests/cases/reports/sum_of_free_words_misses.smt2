; In each of three cases, some given word is said to differ from every word, or from every sum of two words.
; run: solve
; expect: unsat
(set-info :status unsat)
; Argument: each forall is false at p = left, q = right.
(set-logic ALL)
(declare-const left (_ BitVec 32))
(declare-const right (_ BitVec 32))
(declare-const looseLeft Bool)
(declare-const looseRight Bool)
(declare-const sound Bool)
(assert (or
  (and looseLeft (not looseRight) (forall ((p (_ BitVec 32)) (q (_ BitVec 32))) (and sound (distinct p left))))
  (and (not looseLeft) looseRight (forall ((p (_ BitVec 32)) (q (_ BitVec 32))) (and sound (distinct q right))))
  (and looseLeft looseRight (forall ((p (_ BitVec 32)) (q (_ BitVec 32))) (and sound (distinct (bvadd p q) (bvadd left right)))))))
(check-sat)
