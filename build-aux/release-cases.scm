;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; One side of beside-release.scm: a case, in whichever release of refmap runs this file.
;;;
;;;     guile -s release-cases.scm CASE
;;;
;;; It starts the case and prints its cells.  Then, for each number of seconds that it reads, it steps
;;; for that long and prints the processor time, the simulated time and the steps that passed.

(use-modules (ice-9 match) (refmap))

(define pi (acos -1))

;; Release 0.2.2 has no focus, and a step that the flow near a solid does not change.
(define current? (module-defined? (resolve-interface '(refmap)) 'grid-focus))

(define (grid focus . options)
  (apply make-grid (append options (if current? (list #:focus focus) '()))))

(define (developed sim time)
  (if current? (run! sim #:until time) (step! sim 8))
  sim)

(define (flag)
  (let* ((sim (make-simulation (grid '(-0.1 -0.3 1.15 0.3) #:x '(-1 5) #:y '(-1 1) #:cells '(1824 608)
                                     #:left (imposed-velocity '(1 0)) #:right 'outflow)
                               #:viscosity 1/1400 #:velocity '(1 0)))
         (flag (add-solid! sim (capsule 0 0 1 0 0.025) #:shear-modulus 32 #:density 3.2
                           #:velocity (lambda (X _Y) (list 0 (* 0.5 X))))))
    (add-tether! flag (circle 0 0 0.0125))
    (developed sim 5)))

(define (turek-hron speed modulus density time)
  (let* ((inflow (lambda (_x y . _) (list (/ (* 6 speed y (- 0.41 y)) (* 0.41 0.41)) 0)))
         (sim (make-simulation (grid '(0.1 0.08 0.65 0.33) #:x '(0 2.5) #:y '(0 0.41) #:cells '(750 123)
                                     #:left (imposed-velocity inflow) #:right 'outflow
                                     #:bottom 'no-slip #:top 'no-slip)
                               #:density 1000 #:viscosity 1 #:velocity inflow)))
    (add-obstacle! sim (circle 0.2 0.2 0.05))
    (add-solid! sim (rectangle 0.22 0.19 0.6 0.21) #:shear-modulus modulus #:density density
                #:velocity (lambda (X _Y) (list 0 (* 6 (max 0 (- X 0.25)) (- X 0.5)))))
    (developed sim time)))

(define (cylinder)
  (let ((sim (make-simulation (grid '(-1 -1 3 1) #:x '(-10 30) #:y '(-15 15) #:cells '(1200 900)
                                    #:left (imposed-velocity '(1 0)) #:right 'outflow
                                    #:bottom 'free-slip #:top 'free-slip)
                              #:viscosity 1/100 #:velocity '(1 0))))
    (add-obstacle! sim (circle 0 0 1/2))
    (run! sim #:until 2)
    sim))

(define (fluid)
  (step! (make-simulation (make-grid #:x '(-1 1) #:y '(-1 1) #:cells '(512 512))
                          #:viscosity 1e-3 #:viscous-scheme 'explicit
                          #:velocity (lambda (x y) (list (sin (* pi y)) (cos (* 2 pi x)))))
         8))

(define (processor-seconds)
  (/ (get-internal-run-time) 1. internal-time-units-per-second))

(define (turn! sim seconds)
  (let ((start (processor-seconds)) (time (simulation-time sim)) (steps (simulation-steps sim)))
    (while (< (- (processor-seconds) start) seconds)
      (step! sim 2))
    (list (- (processor-seconds) start) (- (simulation-time sim) time)
          (- (simulation-steps sim) steps))))

(define (reply datum)
  (write datum)
  (newline)
  (force-output))

(define (serve name)
  (set-threads! 1)
  (let ((sim (match name
               ("flag" (flag))
               ("fsi2" (turek-hron 1 4.17e5 1e4 7))
               ("fsi3" (turek-hron 2 1.667e6 1e3 3))
               ("cylinder" (cylinder))
               ("fluid-avx2" (fluid)))))
    (reply (apply * (grid-cells (simulation-grid sim))))
    (do ((seconds (read) (read))) ((eof-object? seconds))
      (reply (turn! sim seconds)))))

(serve (cadr (command-line)))
