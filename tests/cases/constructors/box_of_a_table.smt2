; Boxed tables are a model, with c[3] = 4.
; run: solve, solve --engine lazy
; expect: sat
; stats: evidence=checked
(set-info :status sat)
(set-logic ALL)
(declare-sort T 0)
(declare-fun get (T Int) Int)
(declare-fun put (T Int Int) T)(assert (forall ((t T) (k Int) (v Int) (j Int)) (= (get (put t k v) j) (ite (= j k) v (get t j)))))(declare-const c T)(declare-const d T)
(declare-sort Box 0)(declare-fun mkBox (T) Box)(declare-fun unBox (Box) T)(declare-fun tagBox (Box) Int)
(assert (forall ((x T)) (= (unBox (mkBox x)) x)))(assert (forall ((x T)) (= (tagBox (mkBox x)) 1)))
(assert (forall ((b Box)) (=> (= (tagBox b) 1) (= (mkBox (unBox b)) b))))
(declare-const a Box)(assert (= a (mkBox (put c 1 2))))(assert (= (get (unBox a) 3) 4))
(check-sat)
