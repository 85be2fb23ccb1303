;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Maps of a flag's amplitude over Reynolds number and mass ratio.
;;;
;;; The flags are those of Rycroft, Wu, Yu and Kamrin, J. Fluid Mech. 898, A9 (2020):
;;; L/h = 20, 10 and 5, with K_B = 0.001, 0.002 and 0.004.  Each map is a sweep of the
;;; flag experiment, drawn under Connell and Yue's boundary for thin flags.
;;;
;;; The default maps are small and coarse.  The paper's protocol is
;;;
;;;     refmap run phase-diagram resolution=304 until=160 window=40 early-stop=no
;;;
;;; with as many values of re and mass-ratio as you can afford.

(use-modules (refmap))

(define-param aspect '(20 10 5) "the flags, by L / h; each has K_B = 0.02 h / L")
(define-param re '(300 1500) "Reynolds numbers")
(define-param mass-ratio '(0.08 0.2 0.32) "mass ratios")
(define-param resolution 0 "cells per flag length; 0 for 96, 48 or 32 as the flag is thicker")
(define-param until 30 "end time of each run")
(define-param window 0 "length of the final stretch that is analysed; 0 for 3/8 of the run")
(define-param early-stop #t "stop each run once its amplitude has settled or died away")
(define-param interface 'sharp "the scheme at the flag's surface: paper or sharp")
(define-param conserve-area #t "give each flag back the area that it loses as it flaps")
(define-param slurm #f "submit the runs to Slurm")
(define-param sbatch "" "options for sbatch, such as '--partition=long --time=8:00:00'")

(define (cells-per-length aspect)
  (cond ((positive? resolution) resolution)
        ((> aspect 10) 96)
        ((> aspect 5) 48)
        (else 32)))

(define (map-flag aspect)
  (let* ((name (format #f "aspect-~a" aspect))
         (rigidity (/ 0.02 aspect))
         (results (sweep 'flag
                         `((re ,@re) (mass-ratio ,@mass-ratio)
                           (aspect . ,aspect) (rigidity . ,rigidity)
                           (resolution . ,(cells-per-length aspect))
                           (until . ,until) (window . ,window) (early-stop . ,early-stop)
                           (interface . ,interface) (conserve-area . ,conserve-area) (every . 0))
                         #:output name #:slurm? slurm #:sbatch-options (string-tokenize sbatch))))
    (report! (string->symbol name) results)
    (plot-phase-diagram (string-append name ".png") results
                        #:x 're #:y 'mass-ratio #:value 'amplitude #:log-x? #t
                        #:title (format #f "L/h = ~a, K_B = ~a" aspect rigidity))))

(for-each map-flag aspect)
