;;; A sharp solid clamped to a rigid body on springs: the program of the samples of checkpoints.
;;; refmap 0.3.0 wrote that of version 1, and 0.4.0 that of version 2, from the top folder by
;;;
;;;     refmap run tests/data/fin.scm --output tests/data/format-N/fin
;;;     rm tests/data/format-N/fin/.lock
;;;
;;; This text must stay as it is.

(use-modules (refmap))

(define-param until 1/4 "end time")

(define sim
  (make-simulation (make-grid #:x '(0 3) #:y '(0 2) #:cells '(30 20)
                              #:left (imposed-velocity '(1 0)) #:right 'outflow)
                   #:viscosity 0.02 #:velocity '(1 0)))
(define disc
  (add-rigid-body! sim (circle 0.9 1 0.4) #:density 2 #:x 'fixed #:y (spring 10 #:rest 0.2)
                   #:angle (spring 2)))
(define fin (add-solid! sim (rectangle 1 0.8 2.2 1.2) #:shear-modulus 200 #:density 2
                        #:velocity '(0 0)))
(add-probe! fin 2.1 1 #:name "tip")

(run! sim #:until until #:output "fin.nc" #:every 1/4 #:fields '(u))

(report! 'heave (- (cadr (rigid-body-position disc)) 1))
(report! 'energy (kinetic-energy sim))
