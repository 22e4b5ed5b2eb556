; The integers modulo 2 are a model.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort G 0)
(declare-fun times (G G) G)
(declare-const e G)
(declare-const a G)
(assert (forall ((x G) (y G) (z G)) (= (times (times x y) z) (times x (times y z)))))
(assert (forall ((x G)) (= (times e x) x)))
(assert (forall ((x G)) (exists ((y G)) (= (times y x) e))))
(assert (distinct a e))
(check-sat)
