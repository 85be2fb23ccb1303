;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The sharp surface: its accuracy on small grids, and that it makes no energy.

(use-modules (ice-9 match) (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

(define (energy sim) (+ (kinetic-energy sim) (strain-energy sim)))

(define (quietly thunk)
  (parameterize ((current-warning-port (%make-void-port "w"))) (thunk)))

(define (unit-cells count . options)
  "A simulation on COUNT by COUNT cells of unit size."
  (apply make-simulation
         (make-grid #:x (list (/ count -2) (/ count 2)) #:y (list (/ count -2) (/ count 2))
                    #:cells (list count count))
         options))

(define* (noise seed #:optional (mean '(0 0)))
  (let ((state (seed->random-state seed)))
    (lambda (_X _Y) (map (lambda (m) (+ m (* 1e-6 (random:normal state)))) mean))))

(test-begin "sharp")

(with-temporary-folder
  (let ((plate (run-experiment "yardsticks" "kind=plate" "cells=4" "density=3.2"))
        (disc (run-experiment "yardsticks" "kind=disc" "cells=16")))
    (test-figure "error in a plate's frequency, at four cells" (abs (plate 'frequency-error)) <= 0.03)
    (test-figure "error in its decay" (abs (plate 'decay-error)) <= 0.1)
    (test-figure "error in a disc's frequency, at 16 cells" (abs (disc 'frequency-error)) <= 0.02)))

(test-group "with no viscosity, a random shape's noise dies away"
  (define state (seed->random-state 7))
  (define (between low high) (+ low (* (- high low) (random:uniform state))))
  (for-each
   (lambda (density)
     (for-each
      (lambda (name shape)
        (let ((sim (unit-cells 32 #:viscosity 0)))
          (quietly (lambda ()
                     (add-solid! sim (translate (rotate shape (between 0 pi)) (list (between 0 1) 0))
                                 #:shear-modulus density #:density density #:velocity (noise 1))))
          (let ((early (energy (step! sim 100))))
            (test-at-most (simple-format #f "~a of density ~a" name density) early
                          (energy (step! sim 300))))))
      '("a star" "a rectangle" "a rod two cells thick")
      (list (star 0 0 5 (between 10 13) (between 3 6))
            (rectangle (between -9 -5) (between -5 -2) 7 3)
            (capsule -9 0 9 0 (between 0.9 1.2)))))
   '(0.01 0.3 1 4 20 1000)))

(test-group "a drifting body's noise dies away"
  (for-each (match-lambda
              ((density speed)
               (let* ((stream (list speed (* 0.6 speed)))
                      (sim (unit-cells 32 #:viscosity 1e-3 #:velocity stream)))
                 (add-solid! sim (circle 0.1 0.2 9) #:shear-modulus density #:density density
                             #:velocity (noise 2 stream))
                 (let ((early (strain-energy (step! sim 5))))
                   (test-at-most (simple-format #f "density ~a, at ~a of its wave speed" density speed)
                                 early (strain-energy (step! sim 600)))))))
            '((0.01 0.1) (0.1 0.5) (1 1.5) (1 5) (20 0.8))))

(test-group "a clamped beam's noise dies away"
  (for-each
   (lambda (side)
     (for-each
      (lambda (radius)
        (let ((sim (make-simulation (square-grid 48 (or side 'periodic)) #:viscosity 1e-3)))
          (unless side (add-obstacle! sim (circle -0.7 0.01 0.23)))
          (add-solid! sim (capsule (if side -1.2 -0.7) 0.01 0 0.01 radius) #:shear-modulus 1
                      #:velocity (noise 3))
          (let ((early (energy (step! sim 2))))
            (test-at-most (simple-format #f "radius ~a, on ~a" radius (or side "an obstacle"))
                          (/ early 10) (energy (step! sim 300))))))
      '(0.075 0.11 0.135)))
   '(#f no-slip free-slip)))

(test-group "a rod one cell thick"
  (define sim (unit-cells 32 #:viscosity 0.1 #:velocity '(0.02 0.01)))
  (define rod (quietly (lambda () (add-solid! sim (capsule -8 0.5 8 0.5 0.7) #:shear-modulus 1))))
  (define end (add-probe! rod 7 0.5))
  (run! sim #:until 200)
  (test-close "is carried along" '(11 2.5) (probe-position end) #:absolute 0.05))

(test-group "added mass"
  ;; Stokes's 1 + 4 / sqrt(pi D^2 f / nu) is 1.18, and the walls add 0.06.
  (define w (* 2 pi))
  (define sim (make-simulation (square-grid 128 'free-slip) #:viscosity 1e-3))
  (define disc (add-solid! sim (circle 0 0 0.2) #:shear-modulus 10))
  (define (in-phase measure) (* (sin (* w (simulation-time sim))) (second (measure disc))))
  (add-tether! disc everywhere
               #:offset (lambda (t) (list 0 (* 0.03 (sin (* w t)) (square (sin (* pi 1/2 (min t 1))))))))
  (run! sim #:until 2)
  (match (apply map + (history sim 4 100 (lambda () (map in-phase (list fluid-force solid-centroid)))))
    ((force place)
     (test-figure "error" (relative-error 1.24 (/ force (* pi 0.04 w w place))) <= 0.08))))

(test-group "a bar that is stretched and held"
  (define sim (make-simulation (make-grid #:x '(-1/2 1/2) #:y '(-1/2 1/2) #:cells '(128 128)
                                          #:left 'no-slip #:right 'no-slip
                                          #:bottom 'no-slip #:top 'no-slip)
                               #:viscosity 1e-3))
  (define bar (add-solid! sim (rectangle -0.25 -0.07 0.25 0.07) #:shear-modulus 1))
  (define grips
    (map (lambda (side)
           (add-tether! bar (circle (* side 0.25) 0 0.1)
                        #:offset (lambda (t) (list (* side 0.1 (min 1 t)) 0))))
         '(-1 1)))
  (run! sim #:until 8)
  (test-figure "greatest speed at the end"
               (greatest (map (lambda (u v) (norm (list u v))) (cell-values sim 'u) (cell-values sim 'v)))
               <= 0.01)
  ;; In plane strain, at a stretch s, the tension is G (s^2 - 1 / s^2) and the pressure is below
  ;; the fluid's by the mean of the three principal stresses.
  (let* ((stretch (/ (sqrt (- 1 (* 2 (sample sim 'strain-xx 0 0))))))
         (tension (- (square stretch) (/ (square stretch))))
         (outside (sample sim 'pressure 0 0.3)))
    (test-close "its stress is a pure tension" (list tension 0)
                (map (lambda (name) (+ outside (sample sim name 0 0))) '(stress-xx stress-yy))
                #:absolute (* 0.03 tension))
    (test-close "its pressure jumps at the surface" (/ (+ tension (- 1 (/ (square stretch)))) -3)
                (- (sample sim 'pressure 0 0) outside) #:relative 0.05)
    (test-close "its grips bear that tension" (/ (* tension 0.14) stretch)
                (first (tether-force (second grips))) #:relative 0.03)))

(test-group "Couette flow between a turning disc and a fixed ring"
  (define sim (make-simulation (square-grid 96) #:viscosity 0.2))
  (define ring (add-obstacle! sim (difference (circle 0 0 0.98) (circle 0 0 0.85))))
  (define disc (add-solid! sim (circle 0 0 0.4) #:shear-modulus 10))
  (define shaft (add-tether! disc (circle 0 0 0.3) #:angle (lambda (t) (* 1/8 (log (cosh (* 4 t)))))))
  (run! sim #:until 2)
  (test-close "the ring gets what the tether drives" (tether-torque shaft) (fluid-torque ring)
              #:relative 0.02)
  (test-figure "error in the torque"
               (relative-error (/ (* 4 pi 0.2 0.5) (- (expt 0.4 -2) (expt 0.85 -2))) (fluid-torque ring))
               <= 0.03))

(test-group "a rod that curls up until its ends meet"
  (define sim (make-simulation (make-grid #:x '(-0.4 0.4) #:y '(-0.4 0.4) #:cells '(80 80))
                               #:viscosity 5e-4))
  (define rod (add-solid! sim (capsule -0.25 0 0.25 0 0.026) #:shear-modulus 10 #:density 4))
  (define ends (map (lambda (X) (add-probe! rod X 0)) '(-0.25 0.25)))
  (define area (solid-area rod))
  (add-actuator! rod everywhere
                 (lambda (_X Y t) (stretch (exp (* 14 Y (square (sin (* pi 1/4 t))))))))
  (let ((gaps (history sim 4 40 (lambda () (apply distance (map probe-position ends))))))
    (test-close "they stop a few cells apart" (+ 0.052 0.035) (apply min gaps) #:absolute 0.02)
    (test-at-least "and part again" 0.4 (last gaps)))
  (test-close "it keeps its area" area (solid-area rod) #:relative 0.01))

(test-group "looking at a solid whose window grows"
  (define (spun look)
    (let* ((sim (unit-cells 64 #:viscosity 1e-3))
           (rod (add-solid! sim (capsule -24 0 24 0 3) #:shear-modulus 10 #:density 10
                            #:velocity (lambda (X Y) (list (* -0.02 Y) (* 0.02 X))))))
      (do ((k 0 (+ k 1))) ((= k 150) (field sim 'u))
        (step! sim)
        (look rod))))
  (test-assert "changes no bit" (equal? (spun identity) (spun solid-area))))

(test-end "sharp")
