;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A soft disc carried round a lid-driven cavity.
;;;
;;; The lid of a unit cavity starts to slide at speed 1, with Re = 100.  A disc of
;;; radius 0.2, as dense and as viscous as the fluid, starts at (0.6, 0.5), is squeezed
;;; under the lid, and spirals in to the centre of the vortex.  After Sugiyama, Ii,
;;; Takeuchi, Takagi and Matsumoto, J. Comput. Phys. 230, 596 (2011), whose finest run is
;;;
;;;     refmap run soft-disc cells=1024

(use-modules (refmap))

(define-param cells 200 "cells along each side")
(define-param until 20 "end time")
(define-param shear-modulus 0.1 "of the disc")
(define-param viscosity 0.01 "of the fluid and of the disc")
(define-param viscous-scheme 'auto "auto, explicit or implicit")
(define-param interface 'sharp "treatment of the solid's surface: paper or sharp")
(define-param every 1/2 "time between frames")

(define sim
  (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells (list cells cells)
                              #:left 'no-slip #:right 'no-slip #:bottom 'no-slip
                              #:top (imposed-velocity '(1 0)))
                   #:viscosity viscosity #:viscous-scheme viscous-scheme #:interface interface))
(define disc
  (add-solid! sim (circle 0.6 0.5 0.2) #:name "disc"
              #:shear-modulus shear-modulus #:viscosity viscosity))

(define first-area (solid-area disc))
(define path '())                       ;of (t x y), the latest first

(define (note-centroid! sim)
  (set! path (cons (cons (simulation-time sim) (solid-centroid disc)) path)))

(note-centroid! sim)
(run! sim #:until until #:output "soft-disc.nc" #:every every
      #:hooks (list (at-every 1/20 note-centroid!)))

(report! 'centroid-x (car (solid-centroid disc)))
(report! 'centroid-y (cadr (solid-centroid disc)))
(report! 'area-change (- (/ (solid-area disc) first-area) 1))

(define-values (times xs ys)
  (apply values (apply map list (reverse path))))

(write-dataset "path.nc" `((time (time) ,times (long_name . "time"))
                           (centroid-x (time) ,xs (long_name . "centroid of the disc, x"))
                           (centroid-y (time) ,ys (long_name . "centroid of the disc, y"))))
(plot-curves "path.png" (list (curve xs ys)) #:x-label "x" #:y-label "y" #:equal-axes? #t
             #:title "Path of the disc's centroid")
(plot-field "soft-disc.png" sim)
