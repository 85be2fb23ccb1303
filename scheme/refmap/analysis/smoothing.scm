;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Taking the fast modes out of a sampled signal.
;;;
;;; A running mean is linear and the same at all times, so it scales each mode
;;; exp(s t) by a constant, and leaves its growth rate and its frequency alone.

(define-module (refmap analysis smoothing)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:export (low-pass))

(define points-per-period 16)

(define (low-pass who times signal cutoff)
  "Return two f64vectors, the times and the values of a running mean of SIGNAL, which is sampled at
the increasing TIMES.  Its Hann window is two periods of CUTOFF long, so it keeps under 3% of any
mode from that frequency up, and the result is a period shorter at each end.  Errors name WHO."
  (define count (f64vector-length times))
  (define period (/ 1 cutoff))
  (define (time k) (f64vector-ref times (max 0 (min k (- count 1)))))
  (define (first-after start k)
    (if (> (time k) start) k (first-after start (+ k 1))))
  (define (mean-about middle first)
    (let add ((k first) (sum 0.) (total 0.))
      (if (and (< k count) (< (time k) (+ middle period)))
          (let ((weight (* (- (time (+ k 1)) (time (- k 1)))
                           (+ 1 (cos (* (acos -1) cutoff (- (time k) middle)))))))
            (add (+ k 1) (+ sum (* weight (f64vector-ref signal k))) (+ total weight)))
          (/ sum total))))

  (let ((periods (* cutoff (- (time count) (time 0))))
        (gap (fold (lambda (k gap) (max gap (- (time k) (time (- k 1))))) 0 (iota count))))
    (when (< periods 4)
      (fail who "#:below ~a is too low: the signal must last four periods of it" cutoff))
    (when (> gap (/ period 4))
      (fail who "#:below ~a is too high for samples that lie up to ~a apart" cutoff gap))
    (let ((middles (iota (inexact->exact (ceiling (* points-per-period (- periods 2))))
                         (+ (time 0) period) (/ period points-per-period))))
      (let next ((left middles) (first 0) (means '()))
        (if (null? left)
            (values (list->f64vector middles) (list->f64vector (reverse! means)))
            (let ((first (first-after (- (car left) period) first)))
              (next (cdr left) first (cons (mean-about (car left) first) means))))))))
