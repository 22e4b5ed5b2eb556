; q(100000) = q(0), so p(0) holds exactly if q(0) > 0, which holds exactly if p(0) does not. The recursion through p and
; q ends, but not once p has the meaning that the quantifier gives it.
; run: solve --engine lazy --timeout 3
; expect: unknown
; reason: line
(set-info :status unsat)
(declare-fun p (Int) Bool)
(declare-fun q (Int) Int)
(assert (forall ((n Int)) (= (q n) (ite (<= n 0) (ite (p n) 0 1) (q (- n 1))))))
(assert (forall ((n Int)) (=> (and (> n 0) (p n)) (> (q (- n 1)) 0))))
(assert (forall ((n Int)) (= (p n) (forall ((k Int)) (=> (or (= k (+ n 100000)) (<= 0 k (- n 1))) (> (q k) 0))))))
(check-sat)
