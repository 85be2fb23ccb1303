;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A soft flag in a stream: does it flap, how far and how fast?
;;;
;;; A flag of length 1 and thickness h, with round ends, is held at its leading edge
;;; in a stream of speed 1 and density 1.  The channel runs from x = -1 to 5 and is
;;; periodic across its width of 2.  A sideways kick breaks the symmetry, and the
;;; path of the tip tells the regime.  After Rycroft, Wu, Yu and Kamrin, J. Fluid
;;; Mech. 898, A9 (2020), in the notation of Connell and Yue.
;;;
;;; The default is a thick flag on a coarse grid.  The paper's periodic thin flag is
;;;
;;;     refmap run flag aspect=20 rigidity=0.001 mass-ratio=0.16 re=1400 \
;;;                     resolution=304 until=160 window=40 every=20

(use-modules (refmap) (srfi srfi-1))

(define-param re 750 "Reynolds number, V L / nu")
(define-param mass-ratio 0.28 "mass ratio, rho_s h / (rho_f L)")
(define-param rigidity 0.004 "bending rigidity K_B = E I / (rho_f V^2 L^3), with E = 3 G")
(define-param aspect 5 "length over thickness, L / h")
(define-param resolution 64 "cells per flag length")
(define-param focus #f "keep those cells only near the flag: true, or (x0 y0 x1 y1)")
(define-param growth 1.05 "greatest ratio of neighbouring cells outside the focus")
(define-param until 40 "end time")
(define-param window 0 "length of the final stretch that is analysed; 0 for 3/8 of the run")
(define-param early-stop #f "stop once the amplitude has settled or died away")
(define-param perturbation 0.2 "first sideways speed of the tip; 0.1 or less gives a growth rate")
(define-param below 0 "leave modes from this frequency up out of the growth rate; 0 for none")
(define-param interface 'sharp "the scheme at the flag's surface: paper or sharp")
(define-param conserve-area #t "give the flag back the area that it loses with interface=paper")
(define-param every 1/2 "time between frames; 0 for only the first and the last")
(define-param precision 'double "of the fields in the dataset: single or double")

(for-each (lambda (name value)
            (unless (positive? value)
              (error (format #f "~a must be positive, not ~a" name value))))
          '(re mass-ratio rigidity aspect resolution until)
          (list re mass-ratio rigidity aspect resolution until))
(when (negative? below)
  (error "below must be a frequency, or 0, not" below))

(define h (/ 1 aspect))

(define sim
  (make-simulation (make-grid #:x '(-1 5) #:y '(-1 1)
                              #:cells (list (* 6 resolution) (* 2 resolution))
                              #:focus (if (eq? focus #t) '(-0.25 -0.6 1.5 0.6) focus) #:growth growth
                              #:left (imposed-velocity '(1 0)) #:right 'outflow)
                   #:viscosity (/ 1 re) #:velocity '(1 0) #:interface interface
                   #:conserve-area? conserve-area))
(define flag
  (add-solid! sim (capsule 0 0 1 0 (/ h 2)) #:name "flag"
              #:shear-modulus (* 4 rigidity (expt aspect 3)) #:density (* mass-ratio aspect)
              #:velocity (lambda (X Y) (list 0 (* perturbation X)))))
(add-tether! flag (circle 0 0 (/ h 4)))
(define tip (add-probe! flag 1 0 #:name "tip"))

(define (window-start)
  (let ((now (simulation-time sim)))
    (if (< 0 window now) (- now window) (* 5/8 now))))

(define (of-tip analysis)
  (analysis (probe-times tip) (probe-ys tip) #:from (window-start)))

(define settled? #f)
(define (check-settled! sim)
  (set! settled? (and (>= (simulation-time sim) 15)
                      (memq (of-tip flapping-regime) '(stable periodic))
                      #t)))

(run! sim #:until until #:output "flag.nc" #:every (and (positive? every) every)
      #:precision precision
      #:hooks (if early-stop (list (at-every 5 check-settled!)) '())
      #:stop-when (lambda (sim) settled?))

(when (> (simulation-steps sim) 30)
  (report! 'regime (of-tip flapping-regime))
  (let ((mode (of-tip dominant-mode)))
    (report! 'amplitude (mode-amplitude mode))
    (report! 'frequency (mode-frequency mode))))
(when early-stop
  (report! 'end-time (simulation-time sim)))

;; A small kick grows or decays exponentially, from when the start-up has passed until
;; the tip swings widely.  With too few periods for a fit, the first and last swings
;; give a rough rate.
(define (report-growth! times ys)
  (define (swing from to)
    (fold (lambda (t y most) (if (<= from t to) (max (abs y) most) most)) 0 times ys))
  (let* ((wide (max 0.04 (* 3 (swing 0 1.5))))
         (escape (any (lambda (t y) (and (> (abs y) wide) t)) times ys))
         (end (or escape (last times)))
         (fit (lambda (analysis)
                (and (>= end 6)
                     (false-if-exception (analysis times ys #:from (/ end 3) #:to end
                                                   #:below (and (positive? below) below))))))
         (rate (fit growth-rate))
         (rough (/ (log (/ (swing (* 3/4 end) end) (swing 0 1.5))) end)))
    (when (or escape (>= end 6))
      (when (and (positive? below) (not rate))
        (format (current-warning-port)
                "warning: no fit could be made with below=~a, so the growth rate is a rough one, \
of all modes~%" below))
      (report! 'growth-rate (or rate rough))
      (report! 'growth-rate-error (or (fit growth-rate-error) (abs rough))))))

(when (< 0 (abs perturbation) 0.15)
  (report-growth! (array->list (probe-times tip)) (array->list (probe-ys tip))))

(plot-field "flag.png" sim)
(plot-probe "tip.png" tip #:from (window-start))
