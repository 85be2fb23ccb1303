;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A swimmer that bends itself, and so moves through the fluid.
;;;
;;; A bar of length 0.5 with round ends lies in a periodic square of still fluid.
;;; Every 4 units of time a muscle in its middle stretches one face and shortens the
;;; other; the ends are passive.  After Rycroft, Wu, Yu and Kamrin, J. Fluid Mech. 898,
;;; A9 (2020).
;;;
;;; The paper's run is
;;;
;;;     refmap run swimmer cells=1200

(use-modules (refmap))

(define-param cells 300 "cells along each side")
(define-param until 30 "end time")
(define-param shear-modulus 10 "of the swimmer")
(define-param density 4 "of the swimmer; the fluid's is 1")
(define-param viscosity 5e-4 "of the fluid")
(define-param greatest-stretch 2.2 "of the muscle's upper face")
(define-param interface 'sharp "treatment of the solid's surface: paper or sharp")
(define-param elastic-scheme 'auto "auto, explicit or implicit")
(define-param every 1/2 "time between frames")

(define pi (acos -1))
(define spine -0.8)
(define muscle-radius 0.021)

(define sim
  (make-simulation (make-grid #:x '(-1.5 1.5) #:y '(-1.5 1.5) #:cells (list cells cells))
                   #:viscosity viscosity #:interface interface #:elastic-scheme elastic-scheme))
(define swimmer
  (add-solid! sim (capsule -0.25 spine 0.25 spine 0.026) #:name "swimmer"
              #:shear-modulus shear-modulus #:density density))
(add-actuator! swimmer (capsule -0.14 spine 0.14 spine muscle-radius)
               (lambda (X Y t)
                 (stretch (expt greatest-stretch
                                (* (/ (- Y spine) muscle-radius) (expt (sin (* 1/4 pi t)) 8))))))
(add-probe! swimmer 0 spine #:name "centre")
(add-probe! swimmer 0.25 spine #:name "end")

(define (size vector)
  (magnitude (apply make-rectangular vector)))

(define (probe-speed probe)
  (size (map (lambda (name) (apply sample sim name (probe-position probe))) '(u v))))

(define first-area (solid-area swimmer))
(define start (solid-centroid swimmer))

(define (record! name measure)
  (add-recorder! sim name measure #:every 1/20))

(define area-error
  (record! 'area-error (lambda (sim) (abs (- (/ (solid-area swimmer) first-area) 1)))))
(define body-speed (record! 'body-speed (lambda (sim) (size (solid-velocity swimmer)))))
(define point-speed
  (record! 'point-speed (lambda (sim) (apply max (map probe-speed (simulation-probes sim))))))

(run! sim #:until until #:output "swimmer.nc" #:every every)

(define (greatest recorder)
  (apply max 0 (array->list (recorder-values recorder))))

(define displacement (map - (solid-centroid swimmer) start))

(report! 'distance (size displacement))
(report! 'rise (cadr displacement))
;; On the length, and the greatest speed of either probe or of the body as a whole.
(report! 'reynolds-number (/ (* (greatest point-speed) 0.5) viscosity))
(report! 'body-reynolds-number (/ (* (greatest body-speed) 0.5) viscosity))
(report! 'area-change (greatest area-error))

(plot-field "swimmer.png" sim)
