;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The present shape of a solid: its outline, and its ellipse of inertia.

(define-module (refmap model outlines)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap model engine)
  #:use-module (refmap model grid)
  #:use-module (refmap model handles)
  #:use-module (refmap model raster)
  #:export (solid-outline
            solid-deformation))

;;; A solid may reach a side of the grid, where its level set has no zero.  So the outermost
;;; samples are moved in by half a cell, to the side, and a frame of fluid is put at the same place.

(define (framed-places first spacing count)
  "List where the samples of a framed axis lie, of which COUNT are SPACING apart from FIRST."
  (let ((low (+ first (/ spacing 2)))
        (high (+ first (* spacing (- count 3/2)))))
    `(,low ,low ,@(iota (- count 2) (+ first spacing) spacing) ,high ,high)))

(define (framed-levels levels)
  "Return the array LEVELS at its framed-places."
  (match-let* (((rows columns) (array-dimensions levels))
               (framed (make-typed-array 'f64 1. (+ rows 2) (+ columns 2)))
               (inner (make-shared-array framed (lambda (j i) (list (+ j 1) (+ i 1))) rows columns)))
    (define (move-ends-in! array)
      (for-each (lambda (end next)
                  (array-map! (array-slice array end) (lambda (a b) (/ (+ a b) 2))
                              (array-slice array end) (array-slice array next)))
                (list 0 (- (array-length array) 1)) (list 1 (- (array-length array) 2))))
    (array-copy! levels inner)
    (move-ends-in! inner)
    (move-ends-in! (transpose-array inner 1 0))
    framed))

(define (without-repeats points)
  (fold-right (lambda (point kept)
                (if (and (pair? kept) (equal? point (car kept))) kept (cons point kept)))
              '() points))

(define (loops who solid)
  (match (%solid-level-set (part-handle (check-part who 'solid solid)) (part-number solid))
    (#f (fail who "there is not enough memory"))
    (() '())
    ((first levels)
     (filter (lambda (loop) (> (length loop) 3))
             (map without-repeats
                  (contour-lines (apply array->raster (framed-levels levels)
                                        (map framed-places first
                                             (grid-spacing (sim-grid (part-sim solid)))
                                             (reverse (array-dimensions levels))))
                                 (lambda (low high) (if (and (< low 0) (>= high 0)) '(0.) '()))))))))

(define (solid-outline solid)
  "Return the surface of SOLID as a list of loops, each a list of points (x y) that ends as it
starts.  A loop goes anticlockwise round a piece of the solid, and clockwise round a hole.  It runs
along any side of the grid that the solid reaches, and is continuous across a periodic side unless
the solid spans that period.  There are none once the solid has left through an outflow."
  (loops 'solid-outline solid))

(define (moments loops)
  "List the integrals of 1, x, y, x^2, xy and y^2 within LOOPS, about their first point."
  (define (add-edge from to sums)
    (match-let* (((a b) (map - from (caar loops)))
                 ((c d) (map - to (caar loops)))
                 (area (/ (- (* a d) (* b c)) 2)))
      (map (lambda (sum mean) (+ sum (* area mean)))
           sums
           (list 1 (/ (+ a c) 3) (/ (+ b d) 3) (/ (+ (* a a) (* a c) (* c c)) 6)
                 (/ (+ (* a (+ b b d)) (* c (+ b d d))) 12) (/ (+ (* b b) (* b d) (* d d)) 6)))))
  (fold (lambda (loop sums) (fold add-edge sums loop (cdr loop))) (make-list 6 0.) loops))

(define (solid-deformation solid)
  "Return the list (D angle) for the ellipse that has the second moments of area of SOLID.  With a
and b for its axes, D is Taylor's (a - b) / (a + b).  The angle is that of the longer, anticlockwise
from x and between -pi/2 and pi/2."
  (match (moments (loops 'solid-deformation solid))
    (((? positive? area) . integrals)
     (match-let* (((x y xx xy yy) (map (lambda (integral) (/ integral area)) integrals))
                  (along (- xx (* x x)))
                  (across (- yy (* y y)))
                  (tilt (make-rectangular (- along across) (* 2 (- xy (* x y)))))
                  (a (sqrt (+ along across (magnitude tilt))))
                  (b (sqrt (max 0. (- (+ along across) (magnitude tilt))))))
       (list (/ (- a b) (+ a b)) (/ (angle tilt) 2))))
    (_ (fail 'solid-deformation "the solid ~s has left the grid" (part-name solid)))))
