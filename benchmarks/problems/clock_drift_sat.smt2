; A clock drifts by at most 1% and is right at 0 and at 100. Is it ever ahead by more than 0.4?
; Yes: it may gain 1% until 50, and lose 1% from then on.
(set-logic UFLRA)
(set-info :status sat)
(declare-fun offset (Real) Real)
(declare-const now Real)
(assert (! (forall ((s Real) (t Real))
  (=> (<= s t) (<= (* 0.01 (- s t)) (- (offset t) (offset s)) (* 0.01 (- t s))))) :local true))
(assert (= (offset 0.0) 0.0))
(assert (= (offset 100.0) 0.0))
(assert (<= 0.0 now 100.0))
(assert (> (offset now) 0.4))
(check-sat)
