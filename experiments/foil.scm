;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A heaving and pitching foil with a soft tail: its thrust and efficiency.
;;;
;;; The foil has a chord of 1, in a stream of speed 1.  Its front is rigid, and is driven about
;;; a pivot a fifth of the chord from the nose; the pitch leads the heave by a quarter of a period.
;;; The rest is a soft plate.  The Strouhal number is that of the heave, from peak to peak, and the
;;; efficiency is the thrust times the speed over the power that drives the foil.

(use-modules (refmap) (srfi srfi-1))

(define-param strouhal 0.4 "frequency times twice the heave")
(define-param heave 0.5 "amplitude of the pivot")
(define-param pitch 15 "amplitude of the angle, in degrees")
(define-param shear-modulus 400 "of the tail")
(define-param density 2 "of the foil and its tail; the fluid's is 1")
(define-param re 500 "Reynolds number, on the chord")
(define-param resolution 64 "cells per chord")
(define-param periods 3 "of the motion; the first starts it smoothly, and the last is analysed")
(define-param frames 8 "in each period")

(unless (and (positive? strouhal) (positive? heave) (positive? re) (positive? periods))
  (error "strouhal, heave, re and periods must be positive; they are" strouhal heave re periods))

(define pi (acos -1))
(define period (/ (* 2 heave) strouhal))
(define reach (+ heave 0.45))

(define (swing amplitude wave)
  (lambda (t)
    (* amplitude (wave (/ (* 2 pi t) period)) (expt (sin (* pi (min (/ t period) 1/2))) 2))))

(define sim
  (make-simulation (make-grid #:x '(-5 10) #:y '(-5 5)
                              #:cells (list (* 15 resolution) (* 10 resolution))
                              #:focus (list -0.25 (- reach) 1.5 reach)
                              #:left (imposed-velocity '(1 0)) #:right 'outflow
                              #:bottom 'free-slip #:top 'free-slip)
                   #:viscosity (/ re) #:velocity '(1 0)))

(define foil
  (add-rigid-body! sim (union (circle 0.08 0 0.08)
                              (polygon '((0.09 -0.0794) (0.55 -0.04) (0.55 0.04) (0.09 0.0794))))
                   #:density density #:pivot '(0.2 0) #:name "foil"
                   #:x 'fixed #:y (swing heave sin) #:angle (swing (* pitch (/ pi -180)) cos)))
(add-solid! sim (capsule 0.45 0 0.965 0 0.035) #:shear-modulus shear-modulus #:density density
            #:velocity '(0 0) #:name "tail")

;;; The mount holds the foil back by as much as it pulls forward.  Over a whole period, that has
;;; no part from inertia.

(define samples 400)                    ;in each period
(define thrust-and-power
  (add-recorder! sim 'thrust-and-power
                 (lambda (sim) (list (first (mount-force foil)) (driving-power foil)))
                 #:every (/ period samples)))

(run! sim #:until (* periods period) #:output "foil.nc" #:every (/ period frames))

(define record                          ;of (t thrust power)
  (map cons (array->list (recorder-times thrust-and-power))
       (array->list (recorder-values thrust-and-power))))

(define (late-mean column)
  (let ((late (take (reverse record) (min samples (length record)))))
    (/ (apply + (map column late)) (length late))))

(report! 'thrust-coefficient (* 2 (late-mean second)))
(report! 'power-coefficient (* 2 (late-mean third)))
(report! 'efficiency (/ (late-mean second) (late-mean third)))

(define (smoothed rows)
  "The means of ROWS over each fortieth of a period, which hides the ringing of the tail."
  (let ((count (min (/ samples 40) (length rows))))
    (if (zero? count)
        '()
        (cons (map (lambda (sum) (/ sum count)) (apply map + (take rows count)))
              (smoothed (drop rows count))))))

(define-values (times thrusts powers)
  (unzip3 (smoothed record)))

(plot-curves "thrust.png" (list (curve times thrusts #:label "thrust")
                                (curve times powers #:label "power"))
             #:x-label "t")
(plot-field "foil.png" sim #:x '(-0.5 4) #:y '(-1.25 1.25))
