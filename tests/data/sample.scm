;;; The run that makes the samples of each file format, with one of everything in it.
;;;
;;; When a release changes a format, raise its version in (refmap io provenance) and add a
;;; folder to tests/formats.scm, made from the top folder with
;;;
;;;     build/bin/refmap run tests/data/sample.scm --output tests/data/format-N
;;;     rm tests/data/format-N/.lock
;;;
;;; The samples of checkpoints alone come from fin.scm.  The samples of a released version
;;; are never made again.

(use-modules (refmap))

(define-param viscosity 0.02 "dynamic viscosity")
(define-param until 1/4 "end time")

(define sim
  (make-simulation (make-grid #:x '(0 3) #:y '(0 2) #:cells '(30 20)
                              #:left (imposed-velocity (lambda (x y t) (list (+ 1 t) 0)))
                              #:right 'outflow #:bottom 'no-slip #:top 'free-slip)
                   #:viscosity viscosity #:velocity '(1 0) #:track-losses? #t))
(add-obstacle! sim (circle 0.6 1.3 0.25) #:name "post")
(define body (add-solid! sim (circle 1.9 1 0.45) #:shear-modulus 3 #:density 2 #:name "body"))
(add-tether! body (circle 1.7 1 0.15))
(add-actuator! body (circle 2 1 0.2) (lambda (X Y t) (stretch (+ 1 (/ t 5)))))
(add-probe! body 2.3 1 #:name "nose")
(add-tracers! sim 3 #:seed 1)

(run! sim #:until until #:output "sample.nc" #:every 1/4 #:fields '(u pressure xi-x))

(report! 'energy (kinetic-energy sim))
(report! 'verdict 'fine)
(write-dataset "table.nc" '((cells (cells) (16 32)) (error (cells) (0.04 0.01))))
