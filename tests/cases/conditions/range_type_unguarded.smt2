; A byte is below 256, so 256 does not come back from one.
; run: solve
; expect: unsat
; run: solve --engine lazy --strict
; expect: unknown
; reason: disagree with each other
(set-info :status unsat)
(set-logic ALL)
(declare-sort Byte 0)
(declare-fun value (Byte) Int)
(declare-fun byte (Int) Byte)
(assert (forall ((b Byte)) (<= 0 (value b) 255)))
(assert (forall ((b Byte)) (= (byte (value b)) b)))
(assert (forall ((x Int)) (=> (<= 0 x 256) (= (value (byte x)) x))))
(check-sat)
