;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Events at the whole multiples of an interval of simulated time.

(define-module (refmap base intervals)
  #:use-module (refmap base check)
  #:export (check-interval
            reached?
            next-multiple
            multiple?))

(define (check-interval who name value)
  "Return VALUE, the argument NAME of WHO, as the simplest fraction that rounds to it, so that
three times 0.1 is 0.3."
  (let ((interval (inexact->exact (check-positive who name value))))
    (if (exact? value) value (rationalize interval (/ interval (expt 2 53))))))

;; Times this near, relative to their size, differ only by rounding and count as one.
(define slack 1e-13)

(define (reached? time goal)
  "Is TIME at GOAL or past it, but for rounding?"
  (>= (* time (+ 1 slack)) goal))

(define (next-multiple interval time)
  "Return the first multiple of the exact INTERVAL that TIME has not reached."
  (exact->inexact (* interval (+ 1 (floor (/ (inexact->exact (* time (+ 1 slack))) interval))))))

(define (multiple? interval time)
  "Is TIME a multiple of the exact INTERVAL, but for rounding?"
  (reached? (- (next-multiple interval time) interval) time))
