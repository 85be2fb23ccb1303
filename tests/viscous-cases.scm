;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Bodies in viscous flow, for the quick suite and the long one.

(define-module (tests viscous-cases)
  #:use-module (srfi srfi-1)
  #:use-module (refmap)
  #:use-module (tests physics)
  #:export (cell-in-channel sheared-disc sheared-plate))

(define* (cell-in-channel #:key (modulus 1000) (viscosity 0) max-step)
  "Carry a cell of 12 um for 40 um down a channel of 20 um, in water, and return the simulation."
  (define (stream _x y . _) (list (* 7.5e-3 (- 1 (square (/ y 10e-6)))) 0))
  (let ((sim (apply make-simulation
                    (make-grid #:x '(0 80e-6) #:y '(-10e-6 10e-6) #:cells '(160 40)
                               #:bottom 'no-slip #:top 'no-slip
                               #:left (imposed-velocity stream) #:right 'outflow)
                    #:viscosity 1e-3 #:density 1000 #:velocity stream
                    (if max-step (list #:max-step max-step) '()))))
    (add-solid! sim (circle 12e-6 0 6e-6) #:shear-modulus modulus #:viscosity viscosity)
    (run! sim #:until 6.5e-3)))

(define (deformation corners)
  "Taylor's (a - b) / (a + b) for the ellipse with the moments of a polygon about the origin."
  (define (moment f g)
    (apply + (map (lambda (u v)
                    (* (- (* (first u) (second v)) (* (first v) (second u)))
                       (+ (* 2 (f u) (g u)) (* 2 (f v) (g v)) (* (f u) (g v)) (* (f v) (g u)))))
                  corners (append (cdr corners) (list (car corners))))))
  (let* ((mean (/ (+ (moment first first) (moment second second)) 2))
         (spread (norm (list (- (moment first first) mean) (moment first second))))
         (a (sqrt (+ mean spread)))
         (b (sqrt (- mean spread))))
    (/ (- a b) (+ a b))))

(define (sheared-disc n ca until)
  "Shear a soft disc of N cells per radius at the capillary number CA, in creeping flow.  List its
deformation and the change in its area at t = 2, 4 ... UNTIL."
  (let* ((sim (make-simulation (make-grid #:x '(-80 80) #:y '(-40 40) #:cells (list (* 160 n) (* 80 n))
                                          #:focus '(-2.2 -1.5 2.2 1.5) #:growth 1.15
                                          #:bottom (imposed-velocity '(-40 0))
                                          #:top (imposed-velocity '(40 0)))
                               #:viscosity 1 #:density 0.002 #:velocity (lambda (_x y) (list y 0))))
         (disc (add-solid! sim (circle 0 0 1) #:shear-modulus (/ ca)))
         (area (solid-area disc))
         (rim (map (lambda (angle) (add-probe! disc (* 0.999 (cos angle)) (* 0.999 (sin angle))))
                   (iota 32 0 (/ pi 16)))))
    (history sim until (/ until 2)
             (lambda ()
               (list (deformation (map probe-position rim)) (- (/ (solid-area disc) area) 1))))))

(define (sheared-plate offset)
  "The mode of a bending wave on a sprung plate between sliding walls, which lies OFFSET cells from
their middle.  Linear theory gives it a frequency of 0.6545 and a growth rate of -0.2532."
  (let* ((n 120) (a 0.025) (b 0.175) (mu 1/400) (density 2.4) (stiffness 4) (k (* 2 pi))
         (y0 (/ offset n))
         (wall (imposed-velocity '(1 0)))
         (sim (make-simulation
               (make-grid #:x '(0 1) #:y '(-1/5 1/5) #:cells (list n (* 2/5 n)) #:bottom wall #:top wall)
               #:viscosity mu
               #:velocity (lambda (_x y)
                            (list (max 0 (/ (- (abs (- y y0)) a) (if (> y y0) (- b y0) (+ b y0)))) 0))))
         (plate (add-solid! sim (lambda (_X Y) (- (abs (- Y y0)) a))
                            #:shear-modulus 32 #:density density
                            #:velocity (lambda (X Y)
                                         (list (* 1e-4 k (- Y y0) (sin (* k X))) (* 1e-4 (cos (* k X)))))))
         (probes (list (add-probe! plate 0.1 y0) (add-probe! plate 0.6 y0))))
    (add-tether! plate everywhere #:stiffness stiffness
                 #:offset (list (- (/ mu b density a stiffness)) 0))
    (run! sim #:until 6)
    (find (lambda (mode) (> (mode-frequency mode) 0.4))
          (signal-modes (probe-times (first probes))
                        (apply map - (map (compose array->list probe-ys) probes))
                        #:from 1.5))))
