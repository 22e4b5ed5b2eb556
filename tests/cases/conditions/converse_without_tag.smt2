; Every box is a boxed Boolean, so there are two, too few for the integers.
; run: solve --engine lazy
; expect: unsat
; trap-for: converse_holds_of_constructors
(set-info :status unsat)
(set-logic ALL)
(declare-sort Box 0)
(declare-fun of_int (Int) Box)
(declare-fun to_integer (Box) Int)
(declare-fun of_bool (Bool) Box)
(declare-fun to_bool (Box) Bool)
(assert (forall ((x Int)) (= (to_integer (of_int x)) x)))
(assert (forall ((p Bool)) (= (to_bool (of_bool p)) p)))
(assert (forall ((b Box)) (= (of_bool (to_bool b)) b)))
(check-sat)
