; get(inc(0), i) = get(inc(0), i) + 1, as src(0) = inc(0).
; run: solve --engine lazy
; expect: unsat
; trap-for: law_reads_its_arguments
(set-info :status unsat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun inc (Int) T)(declare-fun src (Int) T)
(assert (forall ((y Int) (i Int)) (= (get (inc y) i) (+ 1 (get (src y) i)))))
(assert (= (src 0) (inc 0)))
(check-sat)
