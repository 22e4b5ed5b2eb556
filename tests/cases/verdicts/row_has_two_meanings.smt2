; `back` makes row 0 injective, so 1,002 indices need 1,002 values from 0 to 1000. A model must not read
; (select (row 0) i) from one definition and (select (row r) i) from another.
; run: explain
; expect: output
; reason: the array (row 0) is also used as a whole
(set-info :status unsat)
(declare-fun row (Int) (Array Int Int))
(declare-fun back (Int) Int)
(assert (forall ((r Int) (i Int)) (<= 0 (select (row r) i) 1000)))
(assert (forall ((i Int)) (= (back (select (row 0) i)) i)))
(check-sat)
