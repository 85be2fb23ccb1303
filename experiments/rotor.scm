;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A soft seven-pointed star, spun to and fro by its hub.
;;;
;;; The star sits at the middle of a periodic square of still fluid.  Its hub is
;;; tethered to the angle pi (1 - cos t), and its points lag, spring back and shed
;;; vortices.  After Rycroft, Wu, Yu and Kamrin, J. Fluid Mech. 898, A9 (2020).
;;;
;;; The default is one whole turn.  The paper's run is
;;;
;;;     refmap run rotor cells=800 until=12.566 interface=paper extra-viscosity=0.8

(use-modules (refmap))

(define pi (acos -1))

(define-param cells 256 "cells along each side")
(define-param until 3.141592653589793 "end time; the hub turns once in pi")
(define-param shear-modulus 24 "of the star")
(define-param density 3 "of the star; the fluid's is 1")
(define-param viscosity 1e-3 "of the fluid")
(define-param extra-viscosity 0.4 "scale of the viscosity that stabilises the paper's interface")
(define-param interface 'sharp "treatment of the solid's surface: paper or sharp")
(define-param tracers 1000 "number of fluid tracers")
(define-param every 0.1 "time between frames")

(define sim
  (make-simulation (make-grid #:x '(-1 1) #:y '(-1 1) #:cells (list cells cells))
                   #:viscosity viscosity #:extra-viscosity extra-viscosity #:interface interface))
(define rotor
  (add-solid! sim (star 0 0 7 0.62 0.2213) #:name "rotor"
              #:shear-modulus shear-modulus #:density density))
(define hub
  (add-tether! rotor (circle 0 0 0.16) #:name "hub" #:angle (lambda (t) (* pi (- 1 (cos t))))))
(define probe (add-probe! rotor 0.5 0 #:name "point"))
(add-tracers! sim tracers)

(define first-area (solid-area rotor))

(run! sim #:until until #:output "rotor.nc" #:every every)

(report! 'kinetic-energy (kinetic-energy sim))
(report! 'probe-x (car (probe-position probe)))
(report! 'probe-y (cadr (probe-position probe)))
(report! 'hub-torque (tether-torque hub))
(report! 'area-change (- (/ (solid-area rotor) first-area) 1))

(plot-field "rotor.png" sim)
