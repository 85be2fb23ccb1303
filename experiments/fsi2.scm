;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Turek and Hron's FSI2: an elastic beam flaps behind a cylinder.
;;;
;;; A beam 0.02 thick, ten times as dense as the fluid, is clamped behind a fixed cylinder
;;; of diameter 0.1 and ends at x = 0.6.  The channel is 2.5 by 0.41, with a parabolic
;;; inflow of mean speed 1, and Re = 100.  Units are SI.  On the finest grid of Featflow's
;;; tables the tip moves by 1.30 +- 81.6 mm at 1.93 Hz, and the drag and lift on cylinder and
;;; beam are 215.1 +- 77.7 and 0.6 +- 237.8: Turek and Hron, Lect. Notes Comput. Sci. Eng. 53,
;;; 371 (2006).
;;;
;;; Their beam is compressible; this one has the same rigidity in plane strain.  The flow
;;; starts at full speed and the beam with a kick, to reach the limit cycle sooner.
;;;
;;; The default has four cells across the beam.  For six:
;;;
;;;     refmap run fsi2 resolution=30

(use-modules (refmap))

(define-param resolution 20 "cells per diameter of the cylinder")
(define-param focus #f "keep those cells only near the bodies: true, or (x0 y0 x1 y1)")
(define-param growth 1.05 "greatest ratio of neighbouring cells outside the focus")
(define-param until 5 "end time")
(define-param window 1.5 "length of the final stretch that is analysed")
(define-param kick 1 "first sideways speed of the tip")
(define-param interface 'sharp "treatment of the beam's surface: sharp or paper")
(define-param elastic-scheme 'auto "auto, explicit or implicit")
(define-param every 1/10 "time between frames")

(define width 0.41)

(define (inflow x y . _)
  (list (/ (* 6 y (- width y)) (* width width)) 0))

(define (second-mode X)
  "The shape of the beam's second mode, which is the one that flaps; 1 at the tip."
  (let ((s (* 4.694 (/ (max 0 (- X 0.25)) 0.35))))
    (/ (- (* 1.0185 (- (sinh s) (sin s))) (- (cosh s) (cos s))) 2)))

(define sim
  (make-simulation (make-grid #:x '(0 2.5) #:y (list 0 width)
                              #:cells (list (* 25 resolution) (round (* 41/10 resolution)))
                              #:focus (if (eq? focus #t) '(0.1 0 0.7 0.41) focus) #:growth growth
                              #:left (imposed-velocity inflow) #:right 'outflow
                              #:bottom 'no-slip #:top 'no-slip)
                   #:density 1000 #:viscosity 1 #:velocity inflow #:interface interface
                   #:elastic-scheme elastic-scheme))
(define cylinder (add-obstacle! sim (circle 0.2 0.2 0.05) #:name "cylinder"))
(define beam
  (add-solid! sim (rectangle 0.22 0.19 0.6 0.21) #:name "beam"
              #:shear-modulus 4.17e5 #:density 1e4
              #:velocity (lambda (X Y) (list 0 (* kick (second-mode X))))))
(define tip (add-probe! beam 0.6 0.2 #:name "tip"))
(define drag-and-lift
  (add-recorder! sim 'force (lambda (sim) (map + (fluid-force cylinder) (fluid-force beam)))
                 #:every 1/400))

(run! sim #:until until #:output "fsi2.nc" #:every every)

(define from (max 0 (- until window)))
(define times (recorder-times drag-and-lift #:from from))
(define drags (recorder-values drag-and-lift #:column 0 #:from from))
(define lifts (recorder-values drag-and-lift #:column 1 #:from from))

;; The benchmark's means and amplitudes are those of the extremes.  The force ripples as the tip
;; crosses cells, some hundreds of times a second, so it is averaged over 1/50 of a second.
(for-each (lambda (names swing) (when swing (for-each report! names swing)))
          '((tip-mean tip-amplitude) (drag-mean drag-amplitude) (lift-mean lift-amplitude))
          (list (signal-swing (probe-times tip)
                              (map (lambda (y) (- y 0.2)) (array->list (probe-ys tip))) #:from from)
                (signal-swing times drags #:running-mean 8)
                (signal-swing times lifts #:running-mean 8)))
(report! 'frequency (mode-frequency (dominant-mode (probe-times tip) (probe-ys tip) #:from from)))

(plot-field "fsi2.png" sim #:x '(0 1.5))
(plot-probe "tip.png" tip #:from from)
(when (positive? (array-length times))
  (plot-curves "forces.png" (list (curve times drags #:label "drag")
                                  (curve times lifts #:label "lift"))
               #:x-label "t" #:y-label "force on cylinder and beam"))
