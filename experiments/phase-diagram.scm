;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Maps of a flag's amplitude over Reynolds number and mass ratio.
;;;
;;; The flags are those of Rycroft, Wu, Yu and Kamrin, J. Fluid Mech. 898, A9 (2020):
;;; L/h = 20, 10 and 5, with K_B = 0.001, 0.002 and 0.004.  Each map is a sweep of the
;;; flag experiment, drawn with the boundary that it measures and Connell and Yue's.
;;;
;;; The default maps are small and coarse.  These are the manual's; estimate-only=yes tells their cost:
;;;
;;;     refmap run phase-diagram fineness=0.75 refine=1 until=60 \
;;;         re=200,300,500,750,1200,1900,3000 mass-ratio=0.04,0.08,0.12,0.16,0.24,0.32
;;;
;;; The paper's protocol is resolution=304 until=160 window=40 early-stop=no.

(use-modules (refmap) (ice-9 format) (ice-9 match) (srfi srfi-1))

(define-param aspect '(20 10 5) "the flags, by L / h; each has K_B = 0.02 h / L")
(define-param re '(300 1500) "Reynolds numbers")
(define-param mass-ratio '(0.08 0.2 0.32) "mass ratios")
(define-param refine 0 "rounds of extra runs, each of which halves the boundary's uncertainty")
(define-param least-amplitude 0.01 "the amplitude from which a flag counts as flapping")
(define-param fineness 0 "above 0, clamp each flag on a focused grid; 1 has 8 cells across or more")
(define-param resolution 0 "cells per flag length on one uniform grid; 0 to pick them")
(define-param until 30 "end time of each run")
(define-param window 0 "length of the final stretch that is analysed; 0 for 3/8 of the run")
(define-param early-stop #t "stop each run once its amplitude has settled or died away")
(define-param interface 'sharp "the scheme at the flag's surface: paper or sharp")
(define-param conserve-area #t "give each flag back the area that it loses as it flaps")
(define-param estimate-only #f "tell the cost, and run nothing")
(define-param slurm #f "submit the runs to Slurm")
(define-param sbatch "" "options for sbatch, such as '--partition=long --time=8:00:00'")

(for-each (lambda (name values)
            (unless (and (pair? values) (every positive? values))
              (error (format #f "~a must be positive, not ~{~a~^,~}" name values))))
          '(aspect re mass-ratio until)
          (list aspect re mass-ratio (list until)))
(when (negative? fineness)
  (error "fineness must be positive, or 0, not" fineness))
(unless (memv refine (iota 21))
  (error "refine must be a whole number from 0 to 20, not" refine))

;;; Grids

;; Eight cells across the flag, three across a boundary layer of thickness L / sqrt(Re), and
;; 128 along it for the vortices of its blunt end.
;; With an even number across, the sides of a flag at rest lie midway between cell centres.
(define (cells-per-length aspect re)
  (let ((across (* fineness (max 8 (/ (max 128 (* 3 (sqrt re))) aspect)))))
    (inexact->exact (round (* aspect 2 (max 2 (round (/ across 2))))))))

;; The widest swing, with room for the flag's thickness and boundary layer.  The start of the
;; stream stretches a thick flag more.
(define (focus aspect re)
  (define (outward x) (/ (ceiling (* 20. x)) 20))
  (let ((margin (+ (/ 0.5 aspect) (/ 2 (sqrt re)))))
    (list (- (outward (+ 0.1 margin))) (- (outward (+ 0.5 margin)))
          (outward (+ 1.25 (/ 1.5 aspect) margin)) (outward (+ 0.5 margin)))))

(define (grid-row aspect re)
  (cond ((positive? resolution) (list resolution #f))
        ((positive? fineness) (list (cells-per-length aspect re) (focus aspect re)))
        (else (list (cond ((> aspect 10) 96) ((> aspect 5) 48) (else 32)) #f))))

;;; Sweeps

(define (rigidity aspect) (/ 0.02 aspect))

(define (flag-parameters aspect)
  `((aspect . ,aspect) (rigidity . ,(rigidity aspect))
    (until . ,until) (window . ,window) (early-stop . ,early-stop)
    (interface . ,interface) (conserve-area . ,conserve-area) (every . 0)
    ,@(if (positive? fineness) '((mount . clamp)) '())))

(define (lattice-parameters aspect)
  `(((re resolution focus) ,@(map (lambda (re) (cons re (grid-row aspect re))) re))
    (mass-ratio ,@mass-ratio)
    ,@(flag-parameters aspect)))

(define (boundary-parameters aspect points)
  `(((re mass-ratio resolution focus)
     ,@(map (lambda (point) (append point (grid-row aspect (first point)))) points))
    ,@(flag-parameters aspect)))

;; A run that has not settled is judged by where it is heading, if that is clear.
(define (behaviour run)
  (define (result name) (assq-ref run name))
  (define (heading? sign)
    (and (result 'trend) (> (sign (result 'trend)) (result 'trend-error))))
  (define wide? (and (result 'amplitude) (>= (result 'amplitude) least-amplitude)))
  (match (result 'regime)
    (#f #f)
    ('unsettled (cond ((heading? -) (and (not wide?) 'still))
                      ((or wide? (heading? +)) 'flapping)
                      (else #f)))
    (_ (if wide? 'flapping 'still))))

(define (write-boundary file brackets)
  (define (column name read) `(,name (crossing end) ,(map (lambda (ends) (map read ends)) brackets)))
  (write-dataset file (list (column 're first) (column 'mass-ratio second)) #:overwrite? #t))

;; Each set of extra runs has a folder of its own.  A resumed map may need other sets than before.
(define (folder-for-extra name points)
  (define (point-of run) (list (assq-ref run 're) (assq-ref run 'mass-ratio)))
  (let next ((number 1))
    (let ((folder (format #f "~a-extra-~a" name number)))
      (if (and (file-exists? (in-vicinity folder "sweep.nc"))
               (not (equal? points (map point-of (sweep-runs folder)))))
          (next (+ number 1))
          folder))))

(define (map-flag aspect)
  (define name (format #f "aspect-~a" aspect))
  (define extra-runs '())
  (define (run-sweep parameters folder)
    (sweep-runs (sweep 'flag parameters #:output folder
                       #:slurm? slurm #:sbatch-options (string-tokenize sbatch))))
  (define (classify points round)
    (map behaviour
         (if (zero? round)
             (run-sweep (lattice-parameters aspect) name)
             (let ((runs (run-sweep (boundary-parameters aspect points)
                                    (folder-for-extra name points))))
               (set! extra-runs (append runs extra-runs))
               runs))))
  (let ((boundary (trace-boundary classify re mass-ratio #:rounds refine #:log-x? #t))
        (results (in-vicinity name "sweep.nc")))
    (report! (string->symbol name) results)
    (unless (null? boundary)
      (write-boundary (string-append name "-boundary.nc") boundary))
    (plot-phase-diagram (string-append name ".png") results
                        #:x 're #:y 'mass-ratio #:value 'amplitude #:log-x? #t #:boundary boundary
                        #:more-points (map (lambda (run)
                                             (map (lambda (name) (assq-ref run name))
                                                  '(re mass-ratio amplitude regime)))
                                           extra-runs)
                        #:title (format #f "L/h = ~a, K_B = ~a" aspect (rigidity aspect)))))

;;; The cost

(define (duration seconds)
  (if (< seconds 3600)
      (format #f "~,1f core-minutes" (/ seconds 60))
      (format #f "~,1f core-hours" (/ seconds 3600))))

;; A boundary from corner to corner crosses every line of the lattice but one.
(define (estimate aspect)
  (let* ((runs (* (length re) (length mass-ratio)))
         (extra (* refine (+ (length re) (length mass-ratio) -1)))
         (seconds (* (sweep-cost 'flag (lattice-parameters aspect)) (/ (+ runs extra) runs))))
    (format #t "L/h = ~a: ~a runs~@[ and up to about ~a more~], at ~{~a~^, ~} cells per length: ~a~%"
            aspect runs (and (positive? extra) extra)
            (delete-duplicates (map (lambda (re) (first (grid-row aspect re))) re))
            (duration seconds))
    seconds))

(let ((seconds (apply + (map-in-order estimate aspect))))
  (format #t "In all about ~a~@[, or as little as ~a if every run settles at once~]~%"
          (duration seconds) (and early-stop (> until 15) (duration (* seconds (/ 15 until)))))
  (force-output))

(unless estimate-only
  (for-each map-flag aspect))
