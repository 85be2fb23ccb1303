;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A cylinder on springs, shaken by the vortices that it sheds.
;;;
;;; A cylinder of diameter 1 in a stream of speed 1 can move only across it.  The reduced
;;; velocity is one over the frequency of its spring in a vacuum.  From 4 to 7 the shedding locks
;;; on to the cylinder's motion, whose amplitude at 4 is 0.56.  After Ahn and Kallinderis,
;;; J. Comput. Phys. 219, 671 (2006).  The whole response is
;;;
;;;     refmap sweep sprung-cylinder reduced-velocity=3:8:6 --output response

(use-modules (refmap))

(define-param reduced-velocity 4 "speed of the stream over diameter and natural frequency")
(define-param re 150 "Reynolds number, on the diameter")
(define-param mass 2 "of the cylinder per unit depth; the fluid's density is 1")
(define-param damping-ratio 0 "of the spring, over the critical damping in a vacuum")
(define-param width 24 "of the stream, which starts half as far ahead of the cylinder")
(define-param resolution 24 "cells per diameter")
(define-param until 100 "end time; the last 3/10 of the run are analysed")
(define-param every 5 "time between frames")

(unless (and (positive? reduced-velocity) (positive? re) (positive? mass))
  (error "reduced-velocity, re and mass must be positive; they are" reduced-velocity re mass))

(define pi (acos -1))
(define omega (/ (* 2 pi) reduced-velocity))

(define sim
  (make-simulation (make-grid #:x (list (/ width -2) 24) #:y (list (/ width -2) (/ width 2))
                              #:cells (list (round (* (+ 24 (/ width 2)) resolution))
                                            (round (* width resolution)))
                              #:focus '(-1 -1.75 3 1.75)
                              #:left (imposed-velocity '(1 0)) #:right 'outflow
                              #:bottom 'free-slip #:top 'free-slip)
                   #:viscosity (/ re) #:velocity '(1 0)))

;; A nudge across the stream spares the wait for the wake to lose its symmetry.
(define cylinder
  (add-rigid-body! sim (circle 0 0 1/2) #:density (/ mass pi 1/4) #:name "cylinder"
                   #:x 'fixed #:angle 'fixed #:velocity '(0 0.2)
                   #:y (spring (* mass omega omega) #:damping (* 2 damping-ratio mass omega))))
(define centre (add-probe! cylinder 0 0 #:name "centre"))

(run! sim #:until until #:output "sprung-cylinder.nc" #:every every)

(define times (probe-times centre))
(define heights (probe-ys centre))
(define settled (* 7/10 until))

(report! 'amplitude (cadr (signal-swing times heights #:from settled)))
(report! 'frequency-ratio
         (and (> (- until settled) (* 2 reduced-velocity))
              (* reduced-velocity (mode-frequency (dominant-mode times heights #:from settled)))))

(plot-curves "motion.png" (list (curve times heights)) #:x-label "t" #:y-label "y")
(plot-field "sprung-cylinder.png" sim #:x '(-2 12) #:y '(-3.5 3.5))
