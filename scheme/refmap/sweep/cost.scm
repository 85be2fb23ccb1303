;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What a sweep will cost, from a few steps at a few of its points.

(define-module (refmap sweep cost)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap experiment program)
  #:use-module (refmap io context)
  #:use-module (refmap model)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep plan)
  #:use-module (refmap sweep study)
  #:export (sweep-cost))

(define most-samples 12)

;; The first steps are left out: they are short, and touch the memory for the first time.
(define first-steps 10)
(define timed-steps 20)

(define (time-to-reach sim until)
  "Estimate the CPU seconds that SIM takes to reach the time UNTIL, on one thread."
  (define usual-threads (threads))
  (dynamic-wind
    (lambda () (set-threads! 1))
    (lambda ()
      (let* ((begun (simulation-time sim))
             (time (simulation-time (step! sim first-steps)))
             (clock (get-internal-run-time)))
        (step! sim timed-steps)
        (* (/ (- (get-internal-run-time) clock) internal-time-units-per-second)
           (/ (- until begun) (- (simulation-time sim) time)))))
    (lambda () (set-threads! usual-threads))))

(define (point-cost experiment point)
  "Estimate the CPU seconds of the first run! of EXPERIMENT at POINT."
  (define module (make-fresh-user-module))
  (define reached (make-prompt-tag))
  (define context
    (make-context #:given (map (match-lambda ((name . value) (cons name (const value)))) point)
                  #:search-path (list (getcwd) (dirname (experiment-file experiment)))))
  (module-use! module (resolve-interface '(refmap)))
  (module-define! module 'run! (lambda* (sim #:key until #:allow-other-keys)
                                 (abort-to-prompt reached sim until)))
  (match (call-with-prompt reached
           (lambda ()
             (parameterize ((current-context context))
               (eval-string (experiment-text experiment) module)
               '()))
           (lambda (_ . arguments) arguments))
    ((sim (? finite-real? until)) (time-to-reach sim until))
    (_ (fail 'sweep-cost "with ~a, ~a does not run! to a time #:until"
             (point-label point) (experiment-name experiment)))))

(define (sample-of points)
  "Return a few of POINTS.  Steps of the golden ratio spread them over every axis."
  (if (<= (length points) most-samples)
      points
      (map (lambda (k)
             (let ((place (* k (/ (- (sqrt 5) 1) 2))))
               (list-ref points (inexact->exact (floor (* (length points)
                                                          (- place (floor place))))))))
           (iota most-samples 1))))

(define (sweep-cost experiment parameters)
  "Estimate the CPU seconds that sweep takes on this machine for EXPERIMENT and PARAMETERS, if no run
stops early.  At up to twelve of the points, the program is evaluated here as far as its first
run!, and a few steps are timed.  A flow that gets faster later takes more."
  (let* ((experiment (experiment-named 'sweep-cost experiment))
         (points (plan-points (plan-settings experiment
                                             (settings-of 'sweep-cost experiment parameters) #f)))
         (sample (sample-of points)))
    (* (/ (length points) (length sample))
       (apply + (map-in-order (lambda (point) (point-cost experiment point)) sample)))))
