; Decoding undoes encoding. Can two different numbers have one code?
(declare-fun encode (Int) Int)
(declare-fun decode (Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((x Int)) (= (decode (encode x)) x)))
(assert (= (encode a) (encode b)))
(assert (distinct a b))
(check-sat)
