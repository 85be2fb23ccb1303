;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Wrong arguments to the model, and runs that go wrong, give errors that name the cause.

(use-modules (srfi srfi-64) (refmap) (tests engine) (tests support))

(test-begin "arguments")

(define-syntax-rule (refused words expression)
  (test-error-message (object->string 'expression) words expression))

(define (grid . options) (apply centred-grid 16 options))
(define (fluid . options) (apply make-simulation (grid) #:viscosity 0.01 options))

(refused "#:cells" (make-grid #:x '(0 1) #:y '(0 1)))
(refused "#:x" (grid #:x '(1 0)))
(refused "#:y" (grid #:y '(0 +inf.0)))
(refused "#:cells" (grid #:cells '(8 2.5)))
(refused '("#:cells" "limit") (grid #:cells '(100000 100000)))
(refused '("#:left" "no-slip?") (grid #:left 'noslip #:right 'no-slip))
(refused '("#:top" "periodic") (grid #:bottom 'no-slip))
(refused '("#:cell" "#:cells?") (grid #:cell 3))
(refused "(x y t)" (imposed-velocity (lambda (x) x)))

(refused "#:viscosity" (make-simulation (grid)))
(refused "#:viscosity" (fluid #:viscosity -1))
(refused "#:density" (fluid #:density 0))
(refused "#:gravity" (fluid #:gravity -9.8))
(refused "#:time-step" (fluid #:time-step +nan.0))
(refused "converged?" (fluid #:projection 'converge))
(refused "'sharp" (fluid #:interface "sharp"))
(refused '("#:velocity" "nan") (fluid #:velocity (lambda (_x _y) (list +nan.0 0))))
(refused "net flow" (make-simulation (grid #:left (imposed-velocity '(1 0)) #:right 'no-slip)
                                     #:viscosity 1))

(test-contains "the sharp interface warns of an extra viscosity" '("#:extra-viscosity 0.8" "'paper")
  (warnings-of (lambda () (fluid #:extra-viscosity 0.8))))
(test-equal "but not of the default one, nor does the paper's" ""
  (warnings-of (lambda ()
                 (fluid #:extra-viscosity 2/5)
                 (fluid #:extra-viscosity 0.8 #:interface 'paper))))

(refused "radius" (circle 0 0 -1))
(refused "no area" (rectangle 0 0 0 1))
(refused "points" (polygon '((0 0) (1 1))))
(refused "shape" (union (circle 0 0 1) 3))

(let* ((sim (fluid))
       (disc (circle 0 0 0.5))
       (solid (add-solid! sim disc #:shear-modulus 1 #:name "disc")))
  (refused "#:shear-modulus" (add-solid! sim disc))
  (refused "#:shear-modulus" (add-solid! sim disc #:shear-modulus (lambda (X _Y) X)))
  (refused "#:density" (add-solid! sim disc #:shear-modulus 1 #:density 1e9))
  (refused "#:material" (add-solid! sim disc #:shear-modulus 1 #:material 'gent))
  (refused "#:name" (add-solid! sim disc #:shear-modulus 1 #:name "disc"))
  (refused "#:bounds" (add-solid! sim disc #:shear-modulus 1 #:bounds '(0 1)))
  (refused "#:velocity" (add-solid! sim disc #:shear-modulus 1 #:velocity (lambda (X _Y) X)))
  (refused "no cell" (add-solid! sim (const 1) #:shear-modulus 1))
  (refused '("shape" "finite") (add-solid! sim (lambda (X _Y) (sqrt X)) #:shear-modulus 1))
  (refused "region" (add-tether! solid (circle 0.9 0.9 0.05)))
  (refused "#:angle" (add-tether! solid disc #:angle (const "a")))
  (refused "a11" (add-actuator! solid disc (const 2)))
  (refused "outside" (add-probe! solid 0.9 0))
  (refused "solid" (add-probe! sim 0 0))
  (refused "count" (add-tracers! sim -1))
  (refused "count" (step! sim 1.5))
  (refused "vorticity?" (field sim 'vortcity))
  (refused "not defined" (sample (fluid) 'xi-x 0 0))
  (refused "solid or an obstacle" (fluid-force sim))
  (test-equal "a refused part is not added" (list (list solid) '() '())
              (list (simulation-solids sim) (simulation-tethers sim) (simulation-probes sim)))
  (add-actuator! solid disc (const '(1 0 0 -1)))
  (refused "determinant" (step! sim)))

(refused "outside the grid"
         (sample (make-simulation (grid #:left 'no-slip #:right 'no-slip) #:viscosity 1) 'u 2 0))

(let ((sim (fluid)))
  (add-solid! sim everywhere #:shear-modulus 1)
  (refused "no fluid" (add-tracers! sim 1)))

(define (all-finite? array)
  (let ((finite #t))
    (array-for-each (lambda (x) (set! finite (and finite (finite? x)))) array)
    finite))

(let ((sim (make-simulation (centred-grid 32) #:viscosity 1e-4 #:velocity vortices #:time-step 0.3)))
  (refused '("diverged" "t = " "near (x y)" "#:time-step") (step! sim 1000))
  (test-assert "a run that diverges keeps its last good state" (all-finite? (field sim 'u))))

(let ((sim (make-simulation (centred-grid 32) #:viscosity 1e-4 #:velocity vortices #:time-step 0.02
                            #:elastic-scheme 'explicit)))
  (add-solid! sim (circle 0 0 0.6) #:shear-modulus 100 #:name "ball")
  (refused '("diverged" "near (x y)" "#:time-step") (step! sim 1000))
  (test-assert "so does one with a solid" (finite? (strain-energy sim))))

(test-end "arguments")
