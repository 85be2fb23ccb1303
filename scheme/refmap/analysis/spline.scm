;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A cubic spline through a table, for motion that was measured.
;;;
;;; The unknowns are the second derivatives at the rows.  Those inside follow from the two at the
;;; ends by one tridiagonal system, and the two from the conditions there: a period, or else a
;;; third derivative that is continuous at the rows next to the ends, which keeps fourth order.

(define-module (refmap analysis spline)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (interpolate-table))

(define who 'interpolate-table)

;; The share of their range by which the two ends of a period may differ.
(define periodic-slack 1e-3)

;; The share of its length by which a table may be overrun, since actuators look a little ahead.
(define overrun 1e-2)

;;; The second derivatives.

(define (differences numbers)
  (map - (cdr numbers) numbers))

(define (inner-curvatures gaps loads start end)
  "List the second derivatives at rows that are GAPS apart, given those at the START and the END.
LOADS are six times the changes of slope at the inner rows."
  ;; Each row is eliminated to (A . B), for which its own is A - B times the next.
  (let ((rows (fold (lambda (before after load rows)
                      (match-let* ((((a . b) . _) rows)
                                   (pivot (- (* 2 (+ before after)) (* before b))))
                        (acons (/ (- load (* before a)) pivot) (/ after pivot) rows)))
                    (acons start 0. '()) gaps (cdr gaps) loads)))
    (fold (match-lambda* (((a . b) later) (cons (- a (* b (car later))) later))) (list end) rows)))

(define (end-conditions gaps curvatures kink periodic?)
  "List two sums that vanish if CURVATURES suit the ends.  KINK is the first slope less the last."
  (define (not-a-knot gaps curvatures)
    (match (list gaps curvatures)
      (((_) (a _)) a)                   ;a line
      (((_ _) (a b _)) (- a b))         ;a parabola
      (((g h . _) (a b c . _)) (- (* h (- b a)) (* g (- c b))))))
  (define (bend gaps curvatures)
    (* (first gaps) (+ (* 2 (first curvatures)) (second curvatures))))
  (define (at-both-ends condition)
    (list (condition gaps curvatures) (condition (reverse gaps) (reverse curvatures))))
  (if periodic?
      (list (- (first curvatures) (last curvatures))
            (- (apply + (at-both-ends bend)) (* 6 kink)))
      (at-both-ends not-a-knot)))

(define (curvatures times values periodic?)
  (let* ((gaps (differences times))
         (slopes (map / (differences values) gaps))
         (loads (map (lambda (change) (* 6 change)) (differences slopes))))
    (define (response start end)
      (end-conditions gaps (inner-curvatures gaps (map (const 0.) loads) start end) 0. periodic?))
    (match-let* (((e f) (end-conditions gaps (inner-curvatures gaps loads 0. 0.)
                                        (- (first slopes) (last slopes)) periodic?))
                 ((a c) (response 1. 0.))
                 ((b d) (response 0. 1.))
                 (determinant (- (* a d) (* b c))))
      (inner-curvatures gaps loads (/ (- (* b f) (* d e)) determinant)
                        (/ (- (* c e) (* a f)) determinant)))))

;;; Evaluating.

(define (row-before times time)
  "The index of the interval of the vector TIMES that holds TIME, or is nearest to it."
  (let search ((low 0) (high (- (vector-length times) 1)))
    (let ((middle (quotient (+ low high) 2)))
      (cond ((= middle low) low)
            ((< time (vector-ref times middle)) (search low middle))
            (else (search middle high))))))

(define (spline times values periodic?)
  "Return the spline through VALUES at TIMES.  Beyond them it keeps its second derivative."
  (let ((second-derivatives (curvatures times values periodic?)))
    (unless (every finite? second-derivatives)
      (fail who "the values change too fast between the times for their acceleration to be finite"))
    (match-let (((ts ys ms) (map list->vector (list times values second-derivatives))))
      (lambda (time)
        (let* ((k (row-before ts time))
               (gap (- (vector-ref ts (+ k 1)) (vector-ref ts k)))
               (b (/ (- time (vector-ref ts k)) gap))
               (a (- 1. b))
               (m (vector-ref ms k))
               (n (vector-ref ms (+ k 1)))
               (beyond (- b (max 0. (min 1. b)))))
          (+ (* a (vector-ref ys k)) (* b (vector-ref ys (+ k 1)))
             (* gap gap 1/6 (+ (* m (- (* a a a) a)) (* n (- (* b b b) b))
                               (* (- m n) beyond beyond beyond)))))))))

;;; Checking.

(define (check-rows name rows)
  (check who name (if (and (array? rows) (not (string? rows))) (array->list rows) rows)
         (lambda (x) (and (list? x) (>= (length x) 2))) "a list or vector of two or more rows"))

(define (check-numbers name numbers)
  (map (lambda (x row) (check-real who (simple-format #f "row ~a of the ~a" row name) x))
       numbers (iota (length numbers) 1)))

(define (check-times times)
  (let ((times (check-numbers "times" (check-rows "the times" times))))
    (for-each (lambda (earlier later row)
                (unless (< earlier later)
                  (fail who "the times must increase, but ~a in row ~a follows ~a"
                        later row earlier)))
              times (cdr times) (iota (length times) 2))
    times))

(define (check-columns rows)
  "List the columns of ROWS, which are all numbers or all lists of as many numbers."
  (match rows
    (((and (_ ..1) (= length width)) . _)
     (for-each (lambda (row number)
                 (check who (simple-format #f "row ~a of the values" number) row
                        (lambda (x) (and (list? x) (= (length x) width)))
                        (simple-format #f "a list of ~a numbers, as the first is" width)))
               rows (iota (length rows) 1))
     (list-tabulate width
                    (lambda (k) (check-numbers "values" (map (lambda (x) (list-ref x k)) rows)))))
    (_ (list (check-numbers "values" rows)))))

(define (closed column)
  "Return COLUMN, a period, ending exactly as it starts."
  (when (> (abs (- (last column) (first column)))
           (* periodic-slack (- (reduce max #f column) (reduce min #f column))))
    (fail who "with #:periodic?, the last row ends the period and so must repeat the first, but \
the values there are ~a and ~a" (last column) (first column)))
  (append (drop-right column 1) (take column 1)))

(define (time-in-table times periodic?)
  "Return a procedure that checks a time, and brings it into the period of TIMES if PERIODIC?."
  (let* ((start (first times))
         (end (last times))
         (span (- end start))
         (gaps (differences times))
         (earliest (- start (max (first gaps) (* overrun span))))
         (latest (+ end (max (last gaps) (* overrun span)))))
    (lambda (time)
      (let ((time (check-real who "the time" time)))
        (cond (periodic? (+ start (floor-remainder (- time start) span)))
              ((<= earliest time latest) time)
              (else (fail who "t = ~a is outside the table, whose times go from ~a to ~a; add \
rows, or give #:periodic? #t" time start end)))))))

(define/keywords (interpolate-table times values #:key periodic?)
  "Return a procedure of time that passes through VALUES at the increasing TIMES, with a continuous
velocity and acceleration: a cubic spline.  Both are lists or vectors.  If each value is a list of
numbers, such as (x y), the procedure returns such a list.

With PERIODIC? the table is one period, and its last row repeats its first.  Otherwise it is an
error to ask for a time more than a row, and more than 1% of the table, beyond either end."
  (check who #:periodic? periodic? boolean? "#t or #f")
  (let ((times (check-times times))
        (rows (check-rows "the values" values)))
    (unless (= (length times) (length rows))
      (fail who "there are ~a times but ~a values" (length times) (length rows)))
    (let ((place (time-in-table times periodic?))
          (splines (map (lambda (column)
                          (spline times (if periodic? (closed column) column) periodic?))
                        (check-columns rows))))
      (if (pair? (first rows))
          (lambda (t) (let ((t (place t))) (map (lambda (spline) (spline t)) splines)))
          (let ((spline (first splines)))
            (lambda (t) (spline (place t))))))))
