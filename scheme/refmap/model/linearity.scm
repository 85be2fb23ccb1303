;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Whether a straight line follows a function of time across a step.
;;;
;;; A step sees its forcings only at its ends or its middle.  What they do between is found
;;; by sampling, at times that depend on nothing but the step, so that a resumed run
;;; comes to the same verdicts as an unbroken one.

(define-module (refmap model linearity)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:export (make-forcing
            relative-tolerance
            deviation
            jump-within))

(define-record-type <forcing>
  (%make-forcing value tolerance equal-ends?)
  forcing?
  (value forcing-value)
  (tolerance forcing-tolerance)
  (equal-ends? forcing-equal-ends?))

(define* (make-forcing value tolerance #:key equal-ends?)
  "Return a forcing whose VALUE at a time is an f64vector.  (TOLERANCE size duration) is how far
values of that size may stray from a line of that duration.  EQUAL-ENDS? tells that the forcing is
known to be the same at both ends of the step."
  (%make-forcing value tolerance equal-ends?))

;; The part of its size by which a forcing may stray: fifty steps to the period of a sine.
(define relative-tolerance 2e-3)

;; Pulses are sought at the times exp(k / samples-per-e-fold), from a millionth of the step's
;; end onward.
(define samples-per-e-fold 200)
(define earliest 1e-6)

;; No period fits a whole number of times into both a step and this part of it.
(define golden (/ (- 3 (sqrt 5)) 2))

(define (sample-times start end equal-ends?)
  (let ((low (max start (* earliest end))))
    (let collect ((k (+ 1 (floor (* samples-per-e-fold (log low))))) (times '()))
      (let ((time (exp (/ k samples-per-e-fold))))
        (cond ((< time end) (collect (+ k 1) (cons time times)))
              (equal-ends? times)
              (else (cons (+ start (* golden (- end start))) times)))))))

(define (distance-from-line values from to share)
  "The greatest difference of VALUES from those a SHARE of the way between FROM and TO."
  (let ((share (f64vector-ref (f64vector share) 0))) ;which lets the compiler unbox the loop
    (let scan ((k 0) (greatest 0.))
      (if (< k (f64vector-length values))
          (let* ((a (f64vector-ref from k))
                 (gap (abs (- (f64vector-ref values k) a (* share (- (f64vector-ref to k) a))))))
            (scan (+ k 1) (if (> gap greatest) gap greatest)))
          greatest))))

(define (distance a b)
  (distance-from-line a b b 0.))

(define (size values)
  (distance values (make-f64vector (f64vector-length values) 0.)))

(define (deviation forcing start end)
  "Return #f if FORCING keeps to a straight line from the time START to END.  Otherwise return a
time at which it does not, paired with how many tolerances away it is.  Noise, which differs each
time that it is asked for, cannot be followed and makes no deviation."
  (let ((value (forcing-value forcing))
        (times (if (< start end) (sample-times start end (forcing-equal-ends? forcing)) '())))
    (and (pair? times)
         (let* ((from (value start))
                (to (value end))
                (ends (max (size from) (size to))))
           (let scan ((times times))
             (and (pair? times)
                  (let* ((time (car times))
                         (found (value time))
                         (gap (distance-from-line found from to (/ (- time start) (- end start))))
                         (allowed ((forcing-tolerance forcing) (max ends gap) (- end start))))
                    (if (> gap allowed)
                        (and (equal? found (value time)) (cons time (/ gap allowed)))
                        (scan (cdr times))))))))))

(define (jump-within forcing start end width)
  "If FORCING changes between the times START and END mostly by one jump, return a pair of times at
most WIDTH apart on its two sides.  Otherwise return #f."
  (let* ((value (forcing-value forcing))
         (from (value start))
         (to (value end))
         (least (/ (distance from to) 8)))
    (let bisect ((start start) (from from) (end end) (to to))
      (let ((middle (/ (+ start end) 2)))
        (cond ((not (> (distance from to) least)) #f)
              ((or (<= (- end start) width) (not (< start middle end))) (cons start end))
              (else (let ((found (value middle)))
                      (if (>= (distance from found) (distance found to))
                          (bisect start from middle found)
                          (bisect middle found end to)))))))))
