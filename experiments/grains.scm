;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Rigid and soft grains settle together in a box.
;;;
;;; Discs and rods start in rows at the top of the box [0, 2] x [0, 3], at random angles, and fall
;;; under a gravity of 1.  A share of them are soft; the picture shows those by their reference map.

(use-modules (refmap) (srfi srfi-1))

(define-param resolution 80 "cells per unit length")
(define-param until 25 "end time")
(define-param grains 24 "number of grains, at most 36")
(define-param soft-share 1/3 "of the grains")
(define-param seed 1 "whole number that picks their places and angles")
(define-param shear-modulus 2 "of the soft grains")
(define-param density 2.5 "of the grains; the fluid's is 1")
(define-param viscosity 2e-3 "of the fluid")
(define-param every 1/2 "time between frames")

(unless (and (exact-integer? grains) (<= 1 grains 36) (exact-integer? seed) (<= 0 soft-share 1))
  (error "grains must be a whole number from 1 to 36, seed a whole number, and soft-share from 0 to \
1; they are" grains seed soft-share))

(define sim
  (make-simulation (make-grid #:x '(0 2) #:y '(0 3)
                              #:cells (list (* 2 resolution) (* 3 resolution))
                              #:left 'no-slip #:right 'no-slip #:bottom 'no-slip #:top 'no-slip)
                   #:viscosity viscosity #:gravity '(0 -1)))

(define random-state (seed->random-state seed))

(define (within half-range)
  (* half-range (- (* 2 (random:uniform random-state)) 1)))

(define (grain-shape k)
  (let* ((angle (within 3.2))
         (x (+ 0.25 (* 3/8 (remainder k 5)) (within 0.02)))
         (y (- 2.8 (* 0.35 (quotient k 5)))))
    (translate (if (even? k) (circle 0 0 0.12) (rotate (capsule -0.07 0 0.07 0 0.08) angle))
               (list x y))))

(do ((k 0 (+ k 1))) ((= k grains))
  (if (> (floor (* (+ k 1) soft-share)) (floor (* k soft-share)))
      (add-solid! sim (grain-shape k) #:shear-modulus shear-modulus #:density density)
      (add-rigid-body! sim (grain-shape k) #:density density)))

(run! sim #:until until #:output "grains.nc" #:every every)

(define (mean-height points)
  (and (pair? points) (/ (apply + (map second points)) (length points))))

(report! 'rigid-height (mean-height (map rigid-body-position (simulation-rigid-bodies sim))))
(report! 'soft-height (mean-height (map solid-centroid (simulation-solids sim))))
(report! 'kinetic-energy (kinetic-energy sim))

(plot-field "grains.png" sim)
