; Trains 0 .. n-1 run on one track, train 0 in front. In each step of dt seconds, a train moves at a speed between
; vmin and vmax, but at vmin if it is nearer than `alarm` to the train ahead. Which speed bounds keep the trains in order?
;   lte-prep constraints examples/train_speed.smt2 --params vmin,vmax,alarm,dt
(set-logic ALL)
(declare-fun pos (Int) Real)
(declare-fun next (Int) Real)
(declare-const n Int)
(declare-const k Int)
(declare-const vmin Real)
(declare-const vmax Real)
(declare-const alarm Real)
(declare-const dt Real)
(assert (and (<= 0.0 vmin vmax) (< 0.0 dt) (< 0.0 alarm)))

; The trains are in order now.
(assert (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j n)) (> (pos i) (pos j)))))

; One step.
(define-fun too-near ((i Int)) Bool (and (< 0 i) (< (- (pos (- i 1)) (pos i)) alarm)))
(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n) (not (too-near i)))
  (<= (+ (pos i) (* dt vmin)) (next i) (+ (pos i) (* dt vmax))))))
(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n) (too-near i))
  (= (next i) (+ (pos i) (* dt vmin))))))

; Train k reaches the train ahead.
(assert (< 0 k n))
(assert (>= (next k) (next (- k 1))))
(check-sat)
