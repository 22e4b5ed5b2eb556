; Satisfiable. `solve --engine lazy` says sat (checked), but its define-fun-rec never ends below 0, and get-value fails.
(set-info :status sat)
(declare-fun f (Int) Int)(declare-fun a (Int) Int)
(assert (forall ((x Int)) (=> (> x 0) (>= (f x) (+ (f (- x 1)) (a x))))))
(assert (> (a 1) 0))(assert (= (f 2) 5))
(check-sat)(get-model)(get-value ((f (- 3))))
