; The marks are true, and nothing matches the patterns.
; run: solve, solve --engine lazy, lte-z3, pipe --emit eager, pipe --emit purified
; expect: unsat
(set-info :status unsat)
(set-option :auto_config false)
(set-option :smt.mbqi false)
(declare-sort Door 0)
(declare-fun locked (Door) Bool)
(declare-fun width (Door) Int)
(declare-fun height (Door) Int)
(assert (forall ((d Door)) (! (locked d) :pattern ((width d)) :local true)))
(assert (forall ((d Door)) (! (not (locked d)) :pattern ((height d)) :local true)))
(check-sat)
