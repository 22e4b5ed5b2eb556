; The tail of nil is some list, whose length is then below that of nil, and so on down.
; run: explain
; expect: output
; reason: was shown to get smaller
(set-info :status unsat)
(set-logic ALL)
(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L)))))
(declare-fun len (L) Int)
(assert (forall ((l L)) (= (len l) (+ 1 (len (tl l))))))
(check-sat)
