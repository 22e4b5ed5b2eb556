; A clause that lets no element have an image unless it is the only one, and two elements.
; run: solve
; expect: unsat
(set-info :status unsat)
; instance 1 (colour first) first second
(set-logic ALL)
(declare-sort Item 0)
(declare-sort Shade 0)
(declare-fun colour (Item) Shade)
(declare-const first Item)
(declare-const second Item)
(assert (forall ((s Shade) (i Item) (j Item)) (=> (= (colour i) s) (= i j))))
(assert (distinct first second))
(check-sat)
