; Each sort has at most two elements.
; run: solve
; expect: unsat
(set-info :status unsat)
(set-logic ALL)
(declare-datatypes ((One 0)) (((one))))
(declare-sort C 0)(declare-fun getC (C One) Bool)(declare-fun putC (C One Bool) C)
(assert (forall ((t C) (k One) (v Bool) (j One)) (= (getC (putC t k v) j) (ite (= j k) v (getC t j)))))
(assert (forall ((s C) (t C)) (=> (forall ((i One)) (= (getC s i) (getC t i))) (= s t))))
(declare-sort B 0)(declare-fun getB (B One) C)(declare-fun putB (B One C) B)
(assert (forall ((t B) (k One) (v C) (j One)) (= (getB (putB t k v) j) (ite (= j k) v (getB t j)))))
(assert (forall ((s B) (t B)) (=> (forall ((i One)) (= (getB s i) (getB t i))) (= s t))))
(declare-sort A 0)(declare-fun getA (A One) B)(declare-fun putA (A One B) A)
(assert (forall ((t A) (k One) (v B) (j One)) (= (getA (putA t k v) j) (ite (= j k) v (getA t j)))))
(assert (forall ((s A) (t A)) (=> (forall ((i One)) (= (getA s i) (getA t i))) (= s t))))
(declare-const p A)(declare-const q A)(declare-const r A)(assert (distinct p q r))
(check-sat)
