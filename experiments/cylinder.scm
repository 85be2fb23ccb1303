;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Schäfer and Turek's cylinder in a channel: drag, lift and vortex shedding.
;;;
;;; A fixed cylinder of diameter 0.1 stands at (0.2, 0.2), just off the axis of a channel
;;; 2.2 by 0.41 with a parabolic inflow.  The kinematic viscosity is 0.001.  At Re = 20
;;; the flow is steady, with a drag coefficient of 5.58; at Re = 100 it sheds vortices, with
;;; a Strouhal number of 0.30.  After Schäfer and Turek, Notes Numer. Fluid Mech. 52, 547
;;; (1996).  Their second case is
;;;
;;;     refmap run cylinder re=100

(use-modules (refmap) (srfi srfi-1))

(define-param re 20 "Reynolds number, on the diameter and the mean speed")
(define-param resolution 30 "cells per diameter")
(define-param focus #f "keep those cells only near the cylinder: true, or (x0 y0 x1 y1)")
(define-param growth 1.05 "greatest ratio of neighbouring cells outside the focus")
(define-param until 10 "end time; the last 3/10 of the run are analysed")
(define-param every 1/4 "time between frames")

(unless (positive? re)
  (error "re must be positive, not" re))

(define diameter 0.1)
(define width 0.41)
(define viscosity 1e-3)
(define speed (/ (* re viscosity) diameter))

(define (inflow x y . _)
  (list (/ (* 6 speed y (- width y)) (* width width)) 0))

(define sim
  (make-simulation (make-grid #:x '(0 2.2) #:y (list 0 width)
                              #:cells (list (* 22 resolution) (round (* 41/10 resolution)))
                              #:focus (if (eq? focus #t) '(0.1 0 0.5 0.41) focus) #:growth growth
                              #:left (imposed-velocity inflow) #:right 'outflow
                              #:bottom 'no-slip #:top 'no-slip)
                   #:viscosity viscosity #:velocity inflow))
(define cylinder (add-obstacle! sim (circle 0.2 0.2 (/ diameter 2)) #:name "cylinder"))

(define coefficients
  (add-recorder! sim 'coefficients
                 (lambda (sim)
                   (map (lambda (force) (/ force (* 1/2 speed speed diameter)))
                        (fluid-force cylinder)))
                 #:every (min 1/100 until)))

(run! sim #:until until #:output "cylinder.nc" #:every every)

(define times (array->list (recorder-times coefficients)))
(define-values (drags lifts)
  (unzip2 (array->list (recorder-values coefficients))))
(define-values (late-times late-drags late-lifts)
  (unzip3 (take-right (zip times drags lifts) (ceiling (* 3/10 (length times))))))

(define (mean numbers)
  (/ (apply + numbers) (length numbers)))

(report! 'drag-coefficient (mean late-drags))
(report! 'lift-coefficient (mean late-lifts))
(report! 'greatest-drag-coefficient (apply max late-drags))
(report! 'greatest-lift-coefficient (apply max late-lifts))
(report! 'strouhal-number
         (and (> (length late-times) 30)
              (eq? (flapping-regime late-times late-lifts) 'periodic)
              (/ (* diameter (mode-frequency (dominant-mode late-times late-lifts))) speed)))

(write-dataset "forces.nc" `((time (time) ,times (long_name . "time"))
                             (drag (time) ,drags (long_name . "drag coefficient"))
                             (lift (time) ,lifts (long_name . "lift coefficient"))))
(plot-curves "forces.png" (list (curve times drags #:label "drag") (curve times lifts #:label "lift"))
             #:x-label "t" #:y-label "coefficient")
(plot-field "cylinder.png" sim)
