; A set with one member is said to be the empty set. No membership term occurs.
; run: solve
; expect: unsat
(set-info :status unsat)
; instance 1 1
; instance 2 nothing 1
(set-logic ALL)
(declare-sort Bunch 0)
(declare-const nothing Bunch)
(declare-fun with (Bunch Int) Bunch)
(declare-fun in (Int Bunch) Bool)
(declare-fun alike (Bunch Bunch) Bool)
(assert (forall ((n Int)) (! (not (in n nothing)) :pattern ((in n nothing)))))
(assert (forall ((b Bunch) (n Int)) (! (in n (with b n)) :pattern ((in n (with b n))))))
(assert (forall ((b Bunch) (n Int) (m Int)) (! (=> (distinct m n) (= (in m (with b n)) (in m b))) :pattern ((in m (with b n))))))
(assert (forall ((b Bunch) (c Bunch)) (! (= (alike b c) (forall ((n Int)) (= (in n b) (in n c)))) :pattern ((alike b c)))))
(assert (forall ((b Bunch) (c Bunch)) (! (= (alike b c) (= b c)) :pattern ((alike b c)))))
(assert (= (with nothing 1) nothing))
(check-sat)
