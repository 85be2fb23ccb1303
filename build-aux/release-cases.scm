;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; One side of beside-release.scm: a case, in whichever release of refmap runs this file.
;;;
;;;     guile -s release-cases.scm CASE
;;;
;;; It starts the case and says so.  Then, for each span of simulated time that it reads, it steps that
;;; far and prints the processor time, the simulated time, the steps and the iterations that passed.
;;; A span of zero asks for a quarter of a second's worth.

(use-modules (ice-9 match) (refmap))

(define pi (acos -1))

(define (grid focus . options)
  (apply make-grid #:focus focus options))

(define (square size cells)
  (make-grid #:x (list (- size) size) #:y (list (- size) size) #:cells (list cells cells)))

(define (developed sim time)
  (while (< (simulation-time sim) time) (step! sim))
  sim)

(define (flag cells re density kick)
  (let* ((sim (make-simulation (grid '(-0.1 -0.3 1.15 0.3) #:x '(-1 5) #:y '(-1 1)
                                     #:cells (list (* 6 cells) (* 2 cells))
                                     #:left (imposed-velocity '(1 0)) #:right 'outflow)
                               #:viscosity (/ re) #:velocity '(1 0)))
         (flag (add-solid! sim (capsule 0 0 1 0 0.025) #:shear-modulus 32 #:density density
                           #:velocity (lambda (X _Y) (list 0 (* kick X))))))
    (add-tether! flag (circle 0 0 0.0125))
    (developed sim 0.5)))

(define (foil)
  (let* ((swing (lambda (amplitude wave)
                  (lambda (t) (* amplitude (wave (* 0.8 pi t)) (expt (sin (* pi (min (* 0.4 t) 1/2))) 2)))))
         (sim (make-simulation (grid '(-0.25 -0.95 1.5 0.95) #:x '(-5 10) #:y '(-5 5) #:cells '(960 640)
                                     #:left (imposed-velocity '(1 0)) #:right 'outflow
                                     #:bottom 'free-slip #:top 'free-slip)
                               #:viscosity 1/500 #:velocity '(1 0))))
    (add-rigid-body! sim (union (circle 0.08 0 0.08)
                                (polygon '((0.09 -0.0794) (0.55 -0.04) (0.55 0.04) (0.09 0.0794))))
                     #:density 2 #:pivot '(0.2 0) #:x 'fixed #:y (swing 0.5 sin) #:angle (swing -0.26 cos))
    (add-solid! sim (capsule 0.45 0 0.965 0 0.035) #:shear-modulus 400 #:density 2 #:velocity '(0 0))
    (developed sim 0.7)))

(define (rotor interface)
  (let* ((sim (make-simulation (square 1 256) #:viscosity 1e-3 #:interface interface))
         (rotor (add-solid! sim (star 0 0 7 0.62 0.2213) #:shear-modulus 24 #:density 3)))
    (add-tether! rotor (circle 0 0 0.16) #:angle (lambda (t) (* pi (- 1 (cos (/ t 2))))))
    (developed sim 0.05)))

(define (discs)
  (let ((sim (make-simulation (square 5 320) #:viscosity 1e-3
                              #:velocity (lambda (_x y) (list (* 0.3 (sin (* pi y 1/5))) 0.1)))))
    (do ((k 0 (+ k 1))) ((= k 100) (developed sim 0.5))
      (add-solid! sim (circle (- (remainder k 10) 4.5) (- (quotient k 10) 4.5) 0.3)
                  #:shear-modulus 1 #:density 2))))

(define (soft-disc)
  (let ((sim (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(200 200) #:left 'no-slip
                                         #:right 'no-slip #:bottom 'no-slip #:top (imposed-velocity '(1 0)))
                              #:viscosity 0.01)))
    (add-solid! sim (circle 0.6 0.5 0.2) #:shear-modulus 0.1 #:viscosity 0.01)
    (developed sim 0.5)))

(define (cell)
  (let* ((stream (lambda (_x y . _) (list (* 7.5e-3 (- 1 (expt (/ y 10e-6) 2))) 0)))
         (sim (make-simulation (make-grid #:x '(0 80e-6) #:y '(-10e-6 10e-6) #:cells '(160 40)
                                          #:bottom 'no-slip #:top 'no-slip)
                               #:viscosity 1e-3 #:density 1000 #:body-force '(1.5e5 0) #:velocity stream)))
    (add-solid! sim (circle 12e-6 0 6e-6) #:shear-modulus 1000)
    (developed sim 2e-4)))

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

;; Release 0.3.0 does not count them.
(define iterations
  (module-ref (resolve-interface '(refmap model stepping)) 'solver-iterations
              (const '((pressure . 0) (global . 0) (local . 0)))))

(define (turn! sim span)
  (define (readings)
    (cons* (processor-seconds) (simulation-time sim) (simulation-steps sim) (map cdr (iterations sim))))
  (let ((start (readings)))
    (while (if (zero? span)
               (< (processor-seconds) (+ (car start) 1/4))
               (< (simulation-time sim) (+ (cadr start) span)))
      (step! sim))
    (map - (readings) start)))

(define (reply datum)
  (write datum)
  (newline)
  (force-output))

(define (serve name)
  (set-threads! 1)
  (let ((sim (match name
               ("flag" (flag 304 1400 3.2 0.5))
               ("stable-flag" (flag 160 400 1.6 0.02))
               ("foil" (foil))
               ("cell" (cell))
               ("discs" (discs))
               ("soft-disc" (soft-disc))
               ("rotor" (rotor 'sharp))
               ("rotor-paper" (rotor 'paper))
               ("fsi2" (turek-hron 1 4.17e5 1e4 1))
               ("fsi3" (turek-hron 2 1.667e6 1e3 0.5))
               ("cylinder" (cylinder))
               ("fluid" (fluid)))))
    (reply 'ready)
    (do ((span (read) (read))) ((eof-object? span))
      (reply (turn! sim span)))))

(serve (cadr (command-line)))
