; A whodunit: three lodgers, and rules about envy and age. The key's owner took it herself.
; run: solve
; expect: unsat
(set-info :status unsat)
; Argument: the taker envies the owner, so it is not the cook (6, 7). The porter envies all but himself at most (7, 9), so by
; 10 he does not envy himself, and is older than the owner (8), so it is not he (5). That leaves the owner.
(set-logic ALL)
(declare-sort Person 0)
(declare-const owner Person)
(declare-const porter Person)
(declare-const cook Person)
(declare-fun lodger (Person) Bool)
(declare-fun robbed (Person Person) Bool)
(declare-fun envies (Person Person) Bool)
(declare-fun older (Person Person) Bool)
(assert (exists ((p Person)) (and (lodger p) (robbed p owner))))
(assert (and (lodger owner) (lodger porter) (lodger cook) (distinct owner porter)))
(assert (forall ((p Person)) (=> (lodger p) (or (= p owner) (= p porter) (= p cook)))))
(assert (forall ((p Person) (q Person)) (=> (robbed p q) (envies p q))))
(assert (forall ((p Person) (q Person)) (=> (robbed p q) (not (older p q)))))
(assert (forall ((p Person)) (not (and (envies owner p) (envies cook p)))))
(assert (forall ((p Person)) (or (= p porter) (envies owner p))))
(assert (forall ((p Person)) (or (older p owner) (envies porter p))))
(assert (forall ((p Person)) (=> (envies owner p) (envies porter p))))
(assert (forall ((p Person)) (exists ((q Person)) (not (envies p q)))))
(assert (not (robbed owner owner)))
(check-sat)
