;;; The program of the sample sweeps, which refmap 0.2.2 wrote in tests/data/format-1 by
;;;
;;;     refmap sweep disc.scm density=2 until=1/4 --output disc
;;;     refmap sweep disc.scm density=2 sharp=yes until=1/4 --output sharp-disc
;;;     refmap sweep soft-disc cells=16 until=1/4 --output soft-disc
;;;
;;; Their logs, locks and pictures are left out.  This text must stay as it is.

(define-param density 2 "of the disc")
(define-param sharp #f "name the sharp interface, and otherwise none")
(define-param until 1/4 "end time")

(define sim
  (apply make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(16 16))
         #:viscosity 0.01 #:velocity '(0.5 0) (if sharp '(#:interface sharp) '())))
(define disc (add-solid! sim (circle 0.5 0.5 0.25) #:shear-modulus 2 #:density density))
(add-tether! disc (circle 0.5 0.5 0.1))

(define looks 0)
(run! sim #:until until #:output "disc.nc" #:every 1/4 #:fields '(u)
      #:hooks (list (at-every 1/8 (lambda (sim) (set! looks (+ looks 1))))))

(report! 'looks looks)
(report! 'energy (kinetic-energy sim))
