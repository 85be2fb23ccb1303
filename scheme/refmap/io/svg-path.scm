;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; From the commands of an SVG path to chains of points, which are complex numbers.

(define-module (refmap io svg-path)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap io svg-syntax)
  #:export (path-chains))

;; How far a chord may lie from its curve, relative to the size of the subpath.
(define tolerance 1e-4)
(define most-halvings 12)

;;; A curve is a procedure from 0 to 1.  A segment is (END CURVE), or (END) if it is straight.

(define (bezier . controls)
  (list (last controls)
        (lambda (t)
          (let next ((points controls))
            (match points
              ((point) point)
              ((_ . later) (next (map (lambda (a b) (+ a (* t (- b a)))) points later))))))))

(define (stretch z x y)
  (make-rectangular (* x (real-part z)) (* y (imag-part z))))

(define (arc from to rx ry degrees large? rising?)
  "Return the segment of an ellipse between FROM and TO.  It is found where the ellipse is a unit
circle, and grown if it is too small to reach."
  (if (or (= from to) (zero? rx) (zero? ry))
      (list to)
      (let* ((half (stretch (/ (- from to) 2 (turn degrees)) (/ rx) (/ ry)))
             (growth (max 1 (magnitude half)))
             (half (/ half growth))
             (centre (* half (if (eq? large? rising?) +i -i)
                        (sqrt (max 0 (- (expt (magnitude half) -2) 1)))))
             (start (- half centre))
             (short (angle (/ (- (+ half centre)) start)))
             (sweep (if (eq? rising? (positive? short))
                        short
                        (+ short (* (if rising? 2 -2) (acos -1))))))
        (list to
              (lambda (t)
                (+ (/ (+ from to) 2)
                   (* (turn degrees) growth
                      (stretch (+ centre (* start (make-polar 1 (* t sweep)))) rx ry))))))))

(define (subpaths commands)
  "List the subpaths of COMMANDS.  Each is whether it is closed, and then its segments, of which the
first is only the start."
  (define (ended closed? segments done)
    (if (< (length segments) 2) done (acons closed? (reverse segments) done)))
  ;; CONTROLS is the kind of the last curve, and its last control point.
  (let next ((commands commands) (segments '((0.))) (controls '()) (done '()))
    (match commands
      (() (reverse (ended #f segments done)))
      (((letter . numbers) . commands)
       (let* ((here (caar segments))
              (origin (if (char-lower-case? letter) here 0)))
         (define (at x y) (+ origin (make-rectangular x y)))
         (define (mirrored kind) (- (* 2 here) (or (assq-ref controls kind) here)))
         (define* (add segment #:optional (controls '()))
           (next commands (cons segment segments) controls done))
         (define (cubic a b to) (add (bezier here a b to) `((cubic . ,b))))
         (define (quadratic a to) (add (bezier here a to) `((quadratic . ,a))))
         (match (cons (char-upcase letter) numbers)
           ((#\M x y) (next commands `((,(at x y))) '() (ended #f segments done)))
           ((#\Z) (next commands (last-pair segments) '() (ended #t segments done)))
           ((#\L x y) (add (list (at x y))))
           ((#\H x) (add (list (make-rectangular (real-part (at x 0)) (imag-part here)))))
           ((#\V y) (add (list (make-rectangular (real-part here) (imag-part (at 0 y))))))
           ((#\C x1 y1 x2 y2 x y) (cubic (at x1 y1) (at x2 y2) (at x y)))
           ((#\S x2 y2 x y) (cubic (mirrored 'cubic) (at x2 y2) (at x y)))
           ((#\Q x1 y1 x y) (quadratic (at x1 y1) (at x y)))
           ((#\T x y) (quadratic (mirrored 'quadratic) (at x y)))
           ((#\A rx ry degrees large rising x y)
            (add (arc here (at x y) (abs rx) (abs ry) degrees (= large 1) (= rising 1))))))))))

;;; Chords

(define (distance-to-chord z a b)
  (if (= a b)
      (magnitude (- z a))
      (magnitude (- z a (* (- b a) (max 0 (min 1 (real-part (/ (- z a) (- b a))))))))))

(define (inner-points curve slack)
  "List the points between the ends of CURVE that keep its chords within SLACK of it."
  (let split ((from 0.) (to 1.) (halvings 0))
    (define (at share) (+ from (* share (- to from))))
    (define (strays? share)
      (> (distance-to-chord (curve (at share)) (curve from) (curve to)) slack))
    (if (and (< halvings most-halvings) (any strays? '(0.25 0.5 0.75)))
        `(,@(split from (at 0.5) (+ halvings 1))
          ,(curve (at 0.5))
          ,@(split (at 0.5) to (+ halvings 1)))
        '())))

(define (segment-points segments transform between)
  "List the ends of SEGMENTS under TRANSFORM, and the points that BETWEEN gives of each curve."
  (append-map (match-lambda
                ((end) (list (transform end)))
                ((end curve) `(,@(between (compose transform curve)) ,(transform end))))
              segments))

(define (size points)
  (define (extent part)
    (let ((values (map part points)))
      (- (reduce max #f values) (reduce min #f values))))
  (max (extent real-part) (extent imag-part)))

(define (path-chains commands transform)
  "List the subpaths of COMMANDS under TRANSFORM.  Each is whether it is closed, and then its points."
  (map (match-lambda
         ((closed? . segments)
          (let* ((rough (segment-points segments transform
                                        (lambda (curve) (map curve '(0.25 0.5 0.75)))))
                 (slack (* tolerance (size rough))))
            (cons closed?
                  (segment-points segments transform (lambda (curve) (inner-points curve slack)))))))
       (subpaths commands)))
