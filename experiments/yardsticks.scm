;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; How accurate is a solid's surface?  Four cases with exact answers.
;;;
;;; All are periodic, in a fluid of density 1.
;;;
;;;   plate     A layer 0.05 thick, with G = 32, rings in its bending mode of wavelength 1.  It
;;;             repeats every 1/2 across itself, and the viscosity is 0.001.
;;;   disc      A disc of radius 1/8, with G = 1, rings in its two-lobed mode; viscosity 0.002.
;;;   swing     The plate again, started at speed 1.  The energy must be kept.
;;;   vortices  A disc of radius 0.2 is strained by four vortices.  Likewise.
;;;
;;; The modes exp(s t) are roots of the determinant that joins the stream function, its slope and
;;; both tractions at the surface, with the solid as a fluid of viscosity G / s.  The energy
;;; credits only the loss to the true viscosity.
;;;
;;; By default it prints the whole table.  One line of it is, for example,
;;;
;;;     refmap run yardsticks kind=plate cells=6 density=3.2 slope=1/2
;;;
;;; and kind=cost finds the processor time that it takes to get the plate's frequency within 2%.

(use-modules (ice-9 format) (ice-9 match) (srfi srfi-1) (refmap))

(define-param interface 'sharp "treatment of the solid's surface: sharp or paper")
(define-param elastic-scheme 'auto "auto, explicit or implicit")
(define-param kind 'all "plate, disc, swing or vortices; all, for the table; or cost")
(define-param cells 6 "across the body, or for vortices the box")
(define-param density 1 "of the body: 0.3, 1, 3.2 or 10 for the plate, and 1 or 3 for the disc")
(define-param offset 0.3 "of the plate from the lines of the grid, in cells")
(define-param slope 0 "of the plate against the grid, as a fraction")
(define-param drift 0 "the plate and the fluid move at this times (0.3 0.2)")

(define pi (acos -1))

;; By density: the frequency and the rate of decay.
(define plate-modes
  '((0.3 0.40558 0.08477) (1 0.38402 0.07441) (3.2 0.33364 0.05326) (10 0.25179 0.02740)))
(define disc-modes '((1 2.0127 1.023) (3 1.4569 0.426)))

(define (exact-mode modes density)
  (cdr (or (assoc density modes (lambda (a b) (< (abs (- a b)) 1e-9)))
           (error "the exact mode is known only for the densities" (map first modes)))))

;;; Fitting a damped sinusoid.

(define (dot a b) (fold + 0 (map * a b)))

(define (without direction vector)
  (let ((share (/ (dot direction vector) (dot direction direction))))
    (map (lambda (v d) (- v (* share d))) vector direction)))

(define (misfit times signal s)
  "What is left of SIGNAL beside a constant and the mode exp(S t)."
  (let ((wave (map (lambda (t) (exp (* s t))) times)))
    (let project ((vectors (list (map (const 1) times) (map real-part wave) (map imag-part wave)
                                 signal)))
      (match vectors
        ((left) left)
        ((first . rest) (project (map (lambda (vector) (without first vector)) rest)))))))

(define (refine times signal s)
  "One of Gauss and Newton's steps from S."
  (let* ((here (misfit times signal s))
         (change (lambda (way) (map (lambda (a b) (* 1e6 (- a b)))
                                    (misfit times signal (+ s (* 1e-6 way))) here)))
         (share (lambda (way other)
                  (let ((own (without (change other) (change way))))
                    (* way (/ (dot own here) (dot own own)))))))
    (- s (share 1 +i) (share +i 1))))

(define (mode-errors times signal exact)
  "The relative errors in frequency and decay of SIGNAL, after a quarter of the EXACT period."
  (match-let* (((frequency decay) exact)
               (late (list-index (lambda (t) (> t (/ 1/4 frequency))) times))
               (times (drop times late))
               (signal (drop signal late))
               (size (lambda (s) (let ((left (misfit times signal s))) (dot left left))))
               (guess (reduce (lambda (a b) (if (< (size a) (size b)) a b)) #f
                              (map (lambda (ratio) (make-rectangular (- decay) (* 2 pi frequency ratio)))
                                   (iota 20 0.7 0.05))))
               (s (fold (lambda (_ s) (refine times signal s)) guess (iota 8))))
    `((frequency-error . ,(- (/ (imag-part s) 2 pi frequency) 1))
      (decay-error . ,(- (/ (real-part s) (- decay)) 1)))))

(define (watch sim until count measure)
  "Run SIM to UNTIL, and return COUNT evenly spaced times and what MEASURE gives at them."
  (let ((times (iota count (/ until count) (/ until count))))
    (values times (map-in-order (lambda (t) (run! sim #:until t) (measure)) times))))

(define (ringing sim until exact direction one other)
  "The errors in the mode of SIM, from the motion along DIRECTION of the probe ONE against OTHER."
  (call-with-values
      (lambda ()
        (watch sim until 60 (lambda () (dot direction (map - (probe-position one)
                                                           (probe-position other))))))
    (lambda (times signal) (mode-errors times signal exact))))

(define (energy-error sim until)
  "The greatest share of the energy of SIM that is made or lost, once the flow has started."
  (define (total)
    (apply + (map cdr (alist-delete 'extra-viscous-loss (energy-budget sim)))))
  (let ((start (begin (step! sim) (total))))
    (call-with-values (lambda () (watch sim until 40 (lambda () (- (/ (total) start) 1))))
      (lambda (_times errors)
        `((energy-error . ,(reduce (lambda (a b) (if (> (abs a) (abs b)) a b)) 0 errors)))))))

;;; The cases.

(define* (make-plate cells #:key (density 1) (offset 0.3) (slope 0) (drift 0) (speed 0.002)
                     track-losses?)
  "Return the simulation, the plate's normal, and two probes half a wavelength apart.  A sloping
plate lies in the least square that repeats it."
  (let* ((rise (numerator (inexact->exact slope)))
         (run (denominator (inexact->exact slope)))
         (width (sqrt (+ (* rise rise) (* run run))))
         (tangent (list (/ run width) (/ rise width)))
         (normal (list (/ (- rise) width) (/ run width)))
         (columns (inexact->exact (round (* 20 cells width))))
         (height (if (zero? slope) 1/2 width))
         (shift (* offset (/ width columns)))
         (stream (list (* 0.3 drift) (* 0.2 drift)))
         (across (lambda (X Y) (- (centered-remainder (dot normal (list X Y)) 1/2) shift)))
         (vector (lambda (s n) (map (lambda (t m) (+ (* s t) (* n m))) tangent normal)))
         (sim (make-simulation (make-grid #:x (list 0 width) #:y (list (/ height -2) (/ height 2))
                                          #:cells (list columns (round (* columns (if (zero? slope) 1/2 1)))))
                               #:viscosity 1e-3 #:velocity stream #:interface interface
                               #:elastic-scheme elastic-scheme #:track-losses? track-losses?))
         (plate (add-solid! sim (lambda (X Y) (- (abs (across X Y)) 0.025))
                            #:shear-modulus 32 #:density density
                            #:velocity (lambda (X Y)
                                         (let ((phase (* 2 pi (dot tangent (list X Y)))))
                                           (map + stream
                                                (vector (* speed 2 pi (across X Y) (sin phase))
                                                        (* speed (cos phase)))))))))
    (values sim normal (apply add-probe! plate (vector 0.02 shift))
            (apply add-probe! plate (vector 0.52 shift)))))

(define* (plate cells #:key (density 1) #:allow-other-keys #:rest options)
  (call-with-values (lambda () (apply make-plate cells options))
    (lambda (sim normal one other)
      (ringing sim 6 (exact-mode plate-modes density) normal one other))))

(define (swing cells . options)
  (call-with-values (lambda () (apply make-plate cells #:speed 1 #:track-losses? #t options))
    (lambda (sim . _) (energy-error sim 3))))

(define (unit-square cells)
  (make-grid #:x '(-1/2 1/2) #:y '(-1/2 1/2) #:cells (list cells cells)))

(define* (disc cells #:key (density 1) #:allow-other-keys)
  (let* ((sim (make-simulation (unit-square (* 4 cells)) #:viscosity 2e-3 #:interface interface
                               #:elastic-scheme elastic-scheme))
         (disc (add-solid! sim (circle 0 0 1/8) #:shear-modulus 1 #:density density
                           #:velocity (lambda (X Y) (list (* 0.1 X) (* -0.1 Y))))))
    (ringing sim 2 (exact-mode disc-modes density) '(1 0)
             (add-probe! disc 0.06 0) (add-probe! disc -0.06 0))))

(define* (vortices cells #:key (density 1) #:allow-other-keys)
  (let ((sim (make-simulation (unit-square cells) #:viscosity 1e-3 #:interface interface
                              #:elastic-scheme elastic-scheme #:track-losses? #t
                              #:velocity (lambda (x y)
                                           (let ((a (* 2 pi x)) (b (* 2 pi y)))
                                             (list (* 0.1 pi (sin a) (cos b))
                                                   (* -0.1 pi (cos a) (sin b))))))))
    (add-solid! sim (circle 0 0 0.2) #:shear-modulus 1 #:density density)
    (energy-error sim 1)))

(define cases `((plate . ,plate) (disc . ,disc) (swing . ,swing) (vortices . ,vortices)))

(define (measure name . arguments)
  (apply (or (assq-ref cases name) (error "kind must be all, cost, or one of" (map first cases)))
         arguments))

(define table
  `(,@(append-map (lambda (density)
                    (map (lambda (cells) `(plate ,cells #:density ,density)) '(4 6 8)))
                  (map first plate-modes))
    (plate 4 #:offset 0) (plate 4 #:offset 0.5) (plate 6 #:drift 1)
    (plate 4 #:slope 1/2) (plate 6 #:slope 1/2) (plate 4 #:slope 1) (plate 6 #:slope 1)
    (disc 16) (disc 32) (disc 16 #:density 3) (disc 32 #:density 3)
    (swing 6) (swing 8) (swing 12) (vortices 128)))

(define (print-row name cells . options)
  (let ((errors (apply measure name cells options)))
    (format #t "~9a~6d  ~16a~{~11@a~}~%" name cells
            (match options
              (() "")
              ((key value) (format #f "~a ~a" (keyword->symbol key) value)))
            (map (lambda (key)
                   (match (assq-ref errors key)
                     (#f "")
                     (error (format #f "~,2@f%" (* 100 error)))))
                 '(frequency-error decay-error energy-error)))
    (force-output)))

(define (report-cost! cells)
  (let* ((start (get-internal-run-time))
         (error (assq-ref (plate cells) 'frequency-error))
         (ticks (- (get-internal-run-time) start)))
    (cond ((> (abs error) 0.02) (report-cost! (+ cells (if (< cells 16) 4 2))))
          (else (report! 'cells-needed cells)
                (report! 'frequency-error error)
                (report! 'processor-seconds (/ ticks 1. internal-time-units-per-second))))))

(match kind
  ('all (format #t "~9a~6@a  ~16a~{~11@a~}~%" "case" "cells" "" '(frequency decay energy))
        (for-each (lambda (row) (apply print-row row)) table))
  ('cost (report-cost! 4))
  (_ (for-each (match-lambda ((name . value) (report! name value)))
               (measure kind cells #:density density #:offset offset #:slope slope #:drift drift))))
