; No index reaches the cell #xffff, so it may be 0.
; run: solve --engine lazy
; expect: sat
(set-info :status sat)
(set-logic ALL)
(declare-const a (Array (_ BitVec 16) (_ BitVec 8)))
(assert (forall ((i (_ BitVec 8))) (= (select a ((_ zero_extend 8) i)) #x01)))
(assert (= (select a #xffff) #x00))
(check-sat)
