; f(a) is positive, against the assumption. The assumption goes out as it came, so a constant must not stand for f(a).
; run: @recognising, solve --engine lazy
; expect: unsat
(set-info :status unsat)
(declare-datatypes ((Color 0)) (((red) (green))))
(declare-fun f (Int) Int)
(declare-const a Int)
(define-fun bad () Bool (< (f a) 0))
(assert (forall ((x Int)) (> (f x) 0)))
(check-sat-assuming (bad))
