;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Each material's stress and energy against their closed forms, and the energy budget.

(use-modules (ice-9 match) (srfi srfi-1) (srfi srfi-64)
             (refmap) (tests physics) (tests support))

(define G 2)

;;; A closed form maps F, as (F11 F12 F21 F22), to (stress-xx - stress-yy, stress-xy, energy).
;;; The pressure drops out of all three.

(define (stretching F)
  (- (square (norm F)) 2))

(define (neo-hookean-form F)
  (match F
    ((a b c d) (list (* G (- (+ (* a a) (* b b)) (* c c) (* d d)))
                     (* G (+ (* a c) (* b d)))
                     (* 1/2 G (stretching F))))))

(define (gent-form limit)
  (lambda (F)
    (match-let ((slack (- 1 (/ (stretching F) limit)))
                ((normal shear _) (neo-hookean-form F)))
      (list (/ normal slack) (/ shear slack) (* -1/2 G limit (log slack))))))

(define (fibre-form stiffness angle)
  (lambda (F)
    (match-let* (((a b c d) F)
                 (x (+ (* a (cos angle)) (* b (sin angle))))
                 (y (+ (* c (cos angle)) (* d (sin angle))))
                 (extension (max 0 (+ (* x x) (* y y) -1)))
                 (tension (* 2 G stiffness extension)))
      (map + (neo-hookean-form F)
           (list (* tension (- (* x x) (* y y))) (* tension x y) (* 1/4 tension extension))))))

(define (response sim area)
  (list (- (sample sim 'stress-xx 0 0) (sample sim 'stress-yy 0 0))
        (sample sim 'stress-xy 0 0)
        (/ (strain-energy sim) area)))

(define (layer top-speed . options)
  "A simulation between a wall at y = -1 and one at y = 1 that slides at (TOP-SPEED t)."
  (apply make-simulation
         (make-grid #:x '(-1/4 1/4) #:y '(-1 1) #:cells '(8 32) #:bottom 'no-slip
                    #:top (imposed-velocity (lambda (x y t) (list (top-speed t) 0))))
         #:viscosity 0 options))

(define (sheared material)
  "A layer of MATERIAL in steady simple shear, once that has reached 0.8."
  (let ((sim (layer (const 2) #:velocity (lambda (x y) (list (+ y 1) 0)))))
    (add-solid! sim everywhere #:shear-modulus G #:material material)
    (run! sim #:until 0.8)))

(define (extension-response material)
  "The response of a disc of MATERIAL that a straining flow has stretched by 1.4 along x.  The
fluid is too heavy for the disc to resist."
  (let* ((flow (lambda (x y . _) (list x (- y))))
         (sim (make-simulation (square-grid 48 (imposed-velocity flow))
                               #:viscosity 0 #:density 1e9 #:velocity flow))
         (disc (add-solid! sim (circle 0 0 0.45) #:shear-modulus G #:material material)))
    (run! sim #:until (log 1.4))
    (response sim (solid-area disc))))

(define (misfit expected actual)
  (/ (distance expected actual) (norm expected)))

(test-begin "materials")

(for-each
 (match-lambda
   ((name material form)
    (test-group name
      (test-figure "error in shear"
                   (misfit (form '(1 0.8 0 1)) (response (sheared material) 1)) <= 1e-6)
      (test-figure "error in extension"
                   (misfit (form (list 1.4 0 0 (/ 1.4))) (extension-response material)) <= 0.01))))
 `(("neo-Hookean" ,(neo-hookean) ,neo-hookean-form)
   ("Gent" ,(gent 1.5) ,(gent-form 1.5))
   ("stretched fibres" ,(fibre-reinforced 3 0.5) ,(fibre-form 3 0.5))
   ("slack fibres" ,(fibre-reinforced 3 2) ,(fibre-form 3 2))))

(test-group "simple shear"
  (define sim (sheared (neo-hookean)))
  (test-close "has Almansi's strain" '(0 0.4 -0.32)
              (map (lambda (name) (sample sim name 0 0)) '(strain-xx strain-xy strain-yy))
              #:absolute 1e-6)
  (test-at-most "shortens the step of a material that stiffens"
                (* 1/2 (time-step sim)) (time-step (sheared (gent 0.8)))))

(test-group "a modulus that grows with Y"
  ;; At rest the shear stress is uniform, so with G = 2 + Y the displacement goes as log(2 + Y).
  (define sim (layer (lambda (t) (if (< t 1) (* 0.4 (square (sin (* pi t)))) 0))))
  (define solid (add-solid! sim everywhere #:shear-modulus (lambda (X Y) (+ 2 Y)) #:viscosity 0.5))
  (define probe (add-probe! solid 0 0))
  (run! sim #:until 14)
  (test-figure "error in displacement"
               (relative-error (/ (* 0.2 (log 2)) (log 3)) (first (probe-position probe))) <= 0.01)
  (test-figure "error in stress"
               (greatest (map (lambda (y) (relative-error (/ 0.2 (log 3)) (sample sim 'stress-xy 0 y)))
                              '(-0.7 0 0.7)))
               <= 0.01))

(test-group "the energy budget"
  (define disc (circle 0.5 0.5 0.2))
  (test-figure "greatest gap, solid everywhere" (energy-gap 'sharp 64 everywhere 1) <= 0.005)
  (test-known-miss "greatest gap, a heavy disc on 128^2" (energy-gap 'sharp 128 disc 3) <= 0.005 0.013)
  (test-known-miss "greatest gap, a neutral disc on 128^2" (energy-gap 'sharp 128 disc 1) <= 0.005 0.015)
  (test-group "paper"
    (test-figure "greatest gap, solid everywhere" (energy-gap 'paper 64 everywhere 1) <= 0.005)
    (test-figure "greatest gap, a heavy disc on 128^2" (energy-gap 'paper 128 disc 3) <= 0.02)
    (test-known-miss "greatest gap, a neutral disc on 128^2" (energy-gap 'paper 128 disc 1)
                     <= 0.02 0.04)))

(test-end "materials")
