;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Finding where the slope of a function of time jumps.
;;;
;;; The search looks at the change of slope between neighbouring chords, and closes in on the
;;; greatest.  Where the function is smooth that halves with the chords.  At a kink it stays.

(define-module (refmap model kinks)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:export (kink-within))

(define halvings 12)

;; A kink counts if it is this much of the change of slope over the whole time, and of the slope.
(define least-share-of-change 1/8)
(define least-share-of-slope 1e-3)

(define round-off 1e-12)

;;; A point is a pair of a time and the value then.

(define (slope a b)
  (/ (- (cdr b) (cdr a)) (- (car b) (car a))))

(define (bend points)
  (match points
    ((a b c) (abs (- (slope b c) (slope a b))))))

(define (negligible-bend points)
  "The most that the three POINTS may bend by rounding, or with no effect to speak of."
  (match-let* (((a b c) points)
               (steepest (max (abs (slope a b)) (abs (slope b c)))))
    (+ (* least-share-of-slope steepest)
       (/ (* round-off (+ (abs (cdr b)) (* steepest (abs (car b))))) (- (car b) (car a))))))

(define (kink-within value start end)
  "Return a time between START and END at which the slope of the procedure VALUE jumps, or #f."
  (define (point time) (cons time (value time)))
  (define (between a b) (point (/ (+ (car a) (car b)) 2)))
  (define (sharpest-half points)
    (match-let* (((a c e) points) (b (between a c)) (d (between c e)))
      (reduce (lambda (half best) (if (> (bend half) (bend best)) half best))
              #f (list (list b c d) (list a b c) (list c d e)))))
  (and (> (- end start) (* (expt 2 halvings) round-off end))
       (let* ((a (point start))
              (c (point end))
              (whole (list a (between a c) c))
              (least (* least-share-of-change (bend whole))))
         (let search ((points (sharpest-half whole)) (left halvings))
           (and (> (bend points) (max least (negligible-bend points)))
                (if (zero? left)
                    (car (second points))
                    (search (sharpest-half points) (- left 1))))))))
