; drop makes a count of -1 from the empty bag.
; run: solve --engine lazy
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-sort Bag 0)
(declare-fun count (Bag Int) Int)
(declare-fun drop (Bag Int) Bag)
(declare-const none Bag)
(assert (forall ((b Bag) (x Int)) (>= (count b x) 0)))
(assert (forall ((x Int)) (= (count none x) 0)))
(assert (forall ((b Bag) (x Int) (y Int)) (= (count (drop b x) y) (- (count b y) (ite (= x y) 1 0)))))
(check-sat)
