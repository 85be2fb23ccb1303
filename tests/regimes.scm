;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Long periods, tori and chaos, told apart in classical systems and in made-up signals.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests support))

(define state (seed->random-state 1976))
(define (between low high) (+ low (* (- high low) (random:uniform state))))
(define (wave frequency t) (sin (+ 0.7 (* 2 (acos -1) frequency t))))

(define samples-per-period 16)

(define (verdict ys)
  "Return the regime of the evenly spaced YS, or if it is periodic, its swings per period."
  (let ((times (iota (length ys))))
    (match (flapping-regime times ys)
      ('periodic (swings-per-period times ys))
      (regime regime))))

(define (sampled signal periods)
  (map signal (iota (* periods samples-per-period) 0. (/ 1. samples-per-period))))

(define (attractor rates period periods)
  "Sample x over so many PERIODS of about this length, after 40, along a solution of RATES."
  (define step (/ period samples-per-period 6))
  (define (advance from at by) (map (lambda (x rate) (+ x (* by rate))) from (apply rates at)))
  (define point '(1. 0. 0.))
  (define (next-sample _)
    (do ((k 0 (+ k 1))) ((= k 6) (first point))
      (set! point (advance point (advance point point (/ step 2)) step))))
  (drop (map-in-order next-sample (iota (* (+ 40 periods) samples-per-period)))
        (* 40 samples-per-period)))

(define (rossler c periods)
  (attractor (lambda (x y z) (list (- 0 y z) (+ x (* 0.2 y)) (+ 0.2 (* z (- x c))))) 5.85 periods))

(define (duffing force periods)
  (attractor (lambda (x v phase) (list v (+ (* -0.3 v) x (- (* x x x)) (* force (cos phase))) 1.2))
             (/ (acos -1) 0.6) periods))

(define (van-der-pol force periods)
  (attractor (lambda (x v phase) (list v (+ (* (- 1 (* x x)) v) (- x) (* force (cos phase))) 1.37))
             6.6 periods))

(test-begin "regimes")

(test-equal "Rössler's system doubles its period on the way to chaos" '(1 2 4 chaotic)
  (map (lambda (c) (verdict (rossler c 60))) '(2.5 3.5 4 5.7)))

(test-equal "so does Duffing's oscillator" '(1 2 chaotic)
  (map (lambda (force) (verdict (duffing force 80))) '(0.2 0.28 0.5)))

(test-equal "van der Pol's is on a torus until the force entrains it" '(quasiperiodic 1)
  (map (lambda (force) (verdict (van-der-pol force 40))) '(0.8 3)))

(test-equal "ten periods are too few to tell" '(too-short too-short)
  (map verdict (list (rossler 3.5 10) (van-der-pol 0.8 10))))

(test-group "three unequal flaps"
  (define (flaps t) (+ (wave 1 t) (* 0.4 (wave 2/3 t)) (* 0.3 (wave 1/3 t)) (* 0.2 (wave 5/3 t))))
  (test-equal "must be seen to repeat six times" '(too-short 3)
    (map (lambda (periods) (verdict (sampled flaps periods))) '(13 20))))

(test-equal "a faint subharmonic doubles the period too" 2
  (verdict (sampled (lambda (t) (+ (wave 1 t) (* 0.05 (wave 1/2 t)))) 20)))

(test-group "two frequencies, mixed and in noise"
  (let ((verdicts
         (list-tabulate 30 (lambda (_)
                             (let ((other (between 0.2 2.5))
                                   (share (between 0.3 1)))
                               (verdict (sampled (lambda (t)
                                                   (+ (tanh (+ 0.3 (wave 1 t)
                                                               (* share (wave other t))))
                                                      (* 0.03 (random:normal state))))
                                                 40)))))))
    (test-eq "are never chaos" #f (memq 'chaotic verdicts))
    (test-at-least "and mostly a torus" 22 (count (lambda (x) (eq? x 'quasiperiodic)) verdicts))))

(test-eq "a second frequency far above the harmonics" 'quasiperiodic
         (verdict (sampled (lambda (t) (+ (wave 1 t) (* 0.5 (wave 6.373 t)))) 30)))

(test-group "slow transients are neither"
  (do ((trial 0 (+ trial 1))) ((= trial 10))
    (let ((other (between 1.2 1.8))
          (rate (* (if (odd? trial) 1 -1) (between 0.01 0.04))))
      (test-eq "a second mode that comes or goes" 'unsettled
               (verdict (sampled (lambda (t)
                                   (+ (wave 1 t) (* 0.4 (exp (* rate (- t 20))) (wave other t))))
                                 40)))))
  (test-eq "a frequency that drifts" 'too-short
           (verdict (sampled (lambda (t) (wave (+ 1 (* 1e-3 t)) t)) 40))))

(test-eq "noise has no lines" 'chaotic (verdict (sampled (lambda (_) (random:normal state)) 40)))

(test-eq "only a periodic signal has swings" #f (swings-per-period (iota 9) (make-list 9 1)))

(test-end "regimes")
