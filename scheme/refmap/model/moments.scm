;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The area and the moments of a shape, however thin it is.
;;;
;;; A cell is quartered until the level-set function is linear in each part that the outline may
;;; cross.  Moments are lists (area x y squared): the integrals of 1, x, y and x^2 + y^2.

(define-module (refmap model moments)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:export (shape-moments))

(define nothing '(0. 0. 0. 0.))
(define deepest 10)                     ;times that a cell is quartered
(define straightness 0.002)             ;the bend that counts as none, over the change across a part

(define (sum-of parts)
  (fold (lambda (part sum) (if (eq? part nothing) sum (map + part sum))) nothing parts))

(define (polygon-moments points)
  "The moments of the polygon whose anticlockwise POINTS are each (x y . _)."
  (if (null? points)
      nothing
      (sum-of (map (match-lambda*
                     (((x0 y0 . _) (x1 y1 . _))
                      (let ((area (/ (- (* x0 y1) (* x1 y0)) 2)))
                        (list area (* area (+ x0 x1) 1/3) (* area (+ y0 y1) 1/3)
                              (* area 1/6 (+ (* x0 (+ x0 x1)) (* x1 x1) (* y0 (+ y0 y1)) (* y1 y1)))))))
                   points (append (cdr points) (list (car points)))))))

(define (inside-part corners)
  "The polygon in which a level is negative, if it is linear between CORNERS (x y level)."
  (append-map (lambda (from to)
                (let ((a (third from)) (b (third to)))
                  (append (if (< a 0) (list from) '())
                          (if (eq? (< a 0) (< b 0))
                              '()
                              (list (map (lambda (p q) (+ p (* (- q p) (/ a (- a b))))) from to))))))
              corners (append (cdr corners) (list (car corners)))))

(define (shape-moments function xs ys)
  "Return the area of the shape whose level-set FUNCTION is negative within the lattice of the lists XS
and YS, then its centroid, and its polar moment about that; or #f if it has no area."
  (define origin (list (first xs) (first ys)))
  (define (sample x y)
    (list x y (function (+ x (first origin)) (+ y (second origin)))))
  (define (between a b)
    (sample (/ (+ (first a) (first b)) 2) (/ (+ (second a) (second b)) 2)))
  (define (moments-in corners change depth)
    "CHANGE bounds that of the level from the nearest of the CORNERS."
    (match-let* (((a b c d) corners)
                 (levels (map third corners))
                 (middle (between a c))
                 (change (or change (* 2 (apply max (map (lambda (level) (abs (- level (third middle))))
                                                         levels))))))
      (if (or (= depth deepest)
              (> (apply min (map abs levels)) change)
              (every (lambda (p q) (<= (abs (- (third middle) (/ (+ (third p) (third q)) 2)))
                                       (* straightness change)))
                     (list a b) (list c d)))
          (polygon-moments (inside-part corners))
          (match-let (((ab bc cd da) (map between corners (list b c d a))))
            (sum-of (map (lambda (part) (moments-in part (/ change 2) (+ depth 1)))
                         `((,a ,ab ,middle ,da) (,ab ,b ,bc ,middle)
                           (,middle ,bc ,c ,cd) (,da ,middle ,cd ,d))))))))
  (define rows
    (map (lambda (y) (map (lambda (x) (sample (- x (first origin)) (- y (second origin)))) xs)) ys))
  (match (sum-of (append-map (lambda (low high)
                               (map (lambda corners (moments-in corners #f 0))
                                    low (cdr low) (cdr high) high))
                             rows (cdr rows)))
    ((area x y squared)
     (and (positive? area)
          (list area (map (lambda (moment start) (+ start (/ moment area))) (list x y) origin)
                (- squared (/ (+ (* x x) (* y y)) area)))))))
