; The script's is-none is a free predicate, and no tester. z3 4.8.12 confuses the two.
; run: solve --engine lazy --solver cvc5
; expect: sat
(set-info :status sat)
(declare-datatypes ((Lst 1)) ((par (T) ((none) (more (hd T) (tl (Lst T)))))))
(declare-fun is-none ((Lst Int)) Bool)
(declare-const l (Lst Int))
(assert (not ((_ is none) l)))
(assert (is-none l))
; The rest is satisfiable by itself and shares no symbol. It only keeps z3 from answering first.
(declare-fun r (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (r x) (r y)))))
(assert (= (r 0.0) 0.0))
(assert (= (r 2.0) 1.0))
(check-sat)
