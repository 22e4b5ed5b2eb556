; As signed numbers #xff is below #x01, so its cell is no larger.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-const a (Array (_ BitVec 16) (_ BitVec 8)))
(assert (forall ((i (_ BitVec 8)) (j (_ BitVec 8)))
  (=> (bvsle i j) (bvule (select a ((_ sign_extend 8) i)) (select a ((_ sign_extend 8) j))))))
(assert (bvugt (select a #xffff) (select a #x0001)))
(check-sat)
