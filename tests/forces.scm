;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Forces and torques on solids, obstacles and tethers, against exact solutions.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

(test-begin "forces")

(test-group "Archimedes' principle"
  (define (tank)
    (make-simulation (square-grid 64 'no-slip) #:viscosity 0.1 #:density 2 #:gravity '(0 -1/2)))
  (define-values (still sim) (values (tank) (tank)))
  (define post (add-obstacle! still (rectangle 0.3 -0.2 0.7 0.3)))
  (define bob (add-solid! sim (circle -0.4 0 0.3) #:shear-modulus 10 #:density 5))
  (define tether (add-tether! bob (circle -0.4 0 0.3) #:pivot '(-0.4 0)))
  (define area (* pi (square 0.3)))
  (step! still 3)
  (run! sim #:until 4)
  (test-close "an obstacle is buoyed up" '(0 0.2) (fluid-force post) #:absolute 1e-3)
  (test-close "through its centroid" '(0 0.1)
              (list (fluid-torque post) (fluid-torque post #:about '(0 0))) #:absolute 1e-3)
  (test-close "so is a solid" (list 0 area) (fluid-force bob) #:absolute (* 0.02 area))
  (test-close "whose tether bears the rest of its weight" (list 0 (* 3/2 area)) (tether-force tether)
              #:absolute (* 0.02 area))
  (test-close "with that moment" (* -0.4 3/2 area) (tether-torque tether #:about '(0 0))
              #:relative 0.02))

(test-group "Stokes flow through a square array of cylinders"
  (define (array-of add!)
    (let ((sim (make-simulation (square-grid 64) #:viscosity 1 #:body-force '(0.1 0))))
      (add! sim (circle 0.01 0.02 0.4))
      (run! sim #:until 4)))
  ;; Drag over viscosity and mean velocity, at the area fraction c: Sangani and Acrivos,
  ;; Int. J. Multiphase Flow 8, 193 (1982).
  (define (resistance c)
    (/ (* 4 pi) (+ (* -1/2 (log c)) -0.738 c (* -0.887 c c) (* 2.038 c c c))))
  (define fixed (array-of add-obstacle!))
  (define held (array-of (lambda (sim shape)
                           (add-tether! (add-solid! sim shape #:shear-modulus 50) shape))))
  (define (drag sim bodies) (first (fluid-force (first (bodies sim)))))
  (test-figure "error in an obstacle's drag, against the driving force"
               (relative-error 0.4 (drag fixed simulation-obstacles)) <= 0.005)
  (test-figure "error in the flow rate"
               (relative-error (/ 0.4 (resistance (* 1/4 pi (square 0.4))))
                               (/ (first (momentum fixed)) 4))
               <= 0.02)
  (test-figure "error in a tethered solid's drag"
               (relative-error 0.4 (drag held simulation-solids)) <= 0.005)
  (test-figure "error in its tether's reaction"
               (relative-error -0.4 (first (tether-force (first (simulation-tethers held))))) <= 0.005))

(test-group "a tether pulls on the whole of its region, and no more"
  (define (pull region)
    (let* ((sim (make-simulation (square-grid 160) #:viscosity 1e-3 #:interface 'paper))
           (solid (add-solid! sim (circle 0 0 0.9) #:shear-modulus 1)))
      (first (tether-force (add-tether! solid region #:stiffness 100 #:offset '(0.01 0))))))
  ;; Blurring a closed outline adds pi times the variance of the blur to what it encloses.
  (define blur (* pi (expt 1/32 2) (- 1/3 (/ 2 pi pi))))
  (for-each (lambda (name region area) (test-close name area (pull region) #:relative 2e-4))
            '("disc" "ring" "disc with a hole beside its middle")
            (list (circle 0.1 0.05 0.6)
                  (difference (circle 0 0 0.7) (circle 0 0 0.4))
                  (difference (circle 0 0 0.7) (circle 0.35 0 0.15)))
            (list (+ (* pi 0.36) blur) (* pi 0.33) (* pi 0.4675))))

(test-group "Couette flow between a turning disc and a fixed ring, by the paper's interface"
  (define sim (make-simulation (square-grid 96) #:viscosity 0.2 #:interface 'paper))
  (define ring (add-obstacle! sim (difference (circle 0 0 0.98) (circle 0 0 0.85))))
  (define disc (add-solid! sim (circle 0 0 0.4) #:shear-modulus 10))
  (define shaft (add-tether! disc (circle 0 0 0.3) #:angle (lambda (t) (* 0.5 t))))
  (define (exact-torque radius)
    (/ (* 4 pi 0.2 0.5) (- (expt radius -2) (expt 0.85 -2))))
  (run! sim #:until 2)
  (test-close "the fluid resists what the tether drives" (- (tether-torque shaft)) (fluid-torque disc)
              #:relative 0.01)
  ;; The paper's extra stress is not symmetric, and brakes a rigid rotation.
  (test-close "the ring gets all of it but what the extra viscosity takes"
              (- (tether-torque shaft) (* 2 (* 0.4 (sqrt 10) 1/48) 0.5 (solid-area disc)))
              (fluid-torque ring) #:relative 0.01)
  (test-close "the torque is that of a disc whose surface is within a cell"
              (exact-torque 0.4) (fluid-torque ring)
              #:absolute (- (exact-torque (+ 0.4 1/48)) (exact-torque 0.4))))

(test-group "an obstacle"
  (define (stream)
    (make-simulation (square-grid 32) #:viscosity 1e-3 #:velocity '(1 0)))
  (define blocked (stream))
  (add-obstacle! blocked (circle 0 0 0.3))
  (test-equal "adds no limit on the time step"
    (map car (time-step-limits (stream))) (map car (time-step-limits blocked)))
  (run! blocked #:until 1)
  (test-at-most "holds the flow inside it" 0.01 (abs (sample blocked 'u 0 0))))

(test-group "a solid bounces off an obstacle"
  (define sim (make-simulation (square-grid 96) #:viscosity 1e-3))
  (define wall (add-obstacle! sim (rectangle 0.2 -0.6 0.6 0.6)))
  (define ball (add-solid! sim (circle -0.2 0 0.2) #:shear-modulus 20 #:density 8 #:velocity '(1 0)))
  (define front (add-probe! ball 0 0))
  (define area (solid-area ball))
  (define (flow-momentum) (first (momentum sim)))
  (define start (begin (step! sim) (flow-momentum)))
  (define impulse 0)
  (define slowest 0)
  (while (< (simulation-time sim) 1)
    (let ((before (simulation-time sim)))
      (step! sim)
      (set! impulse (+ impulse (* (- (simulation-time sim) before) (first (fluid-force wall)))))
      (set! slowest (min slowest (first (solid-velocity ball))))))
  (test-close "it reaches the surface and no farther" (- 0.2 (* 1.5 1/48))
              (apply max (array->list (probe-xs front))) #:absolute (* 2.5 1/48))
  (test-at-most "it rebounds" -0.1 slowest)
  (test-close "it keeps its area" area (solid-area ball) #:relative 0.02)
  (test-figure "error in the obstacle's impulse, against the momentum lost"
               (relative-error (- start (flow-momentum)) impulse) <= 0.02))

(test-end "forces")
