; An array that is 0 below the index 3 and 5 from there on is a model.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-const a (Array (_ BitVec 64) (_ BitVec 32)))
(declare-const n (_ BitVec 32))
(declare-const k (_ BitVec 32))
(assert (forall ((i (_ BitVec 32)) (j (_ BitVec 32)))
  (=> (and (bvsle #x00000000 i) (bvsle i j) (bvslt j n))
    (bvsle (select a ((_ sign_extend 32) i)) (select a ((_ sign_extend 32) j))))))
(assert (and (bvslt #x00000002 k) (bvslt k n)))
(assert (bvslt (select a #x0000000000000000) (select a ((_ sign_extend 32) k))))
(check-sat)
