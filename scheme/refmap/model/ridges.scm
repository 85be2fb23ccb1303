;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The parts of a shape that are too thin to hold a row of cells.
;;;
;;; An obstacle acts through the cells whose centres it covers.  A plate or a sharp edge
;;; that slips between them would leak, and would end wherever it last happened to cover
;;; one.  So discs are laid along the middle of such a part, just wide enough that the
;;; cells which they cover join side to side.
;;;
;;; Lengths here are in cells, and the centres of cells are at whole numbers.

(define-module (refmap model ridges)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:export (ridge-discs
            discs-level))

(define cuts 4)                         ;lines to a cell, on which a shape is cut
(define longest-chord 9)                ;in spacings of those lines
(define opposed -0.6)                   ;the cosine between the normals of a wedge of 53 degrees
(define spare 0.05)                     ;on the radius, for the notches between discs

;;; One line.  LEVEL is a procedure of the distance along it.

(define (point-inside level low high)
  "A place from LOW to HIGH at which LEVEL, which has one dip there, is negative; or #f."
  (let* ((third (/ (- high low) 3)) (a (+ low third)) (b (- high third))
         (at-a (level a)) (at-b (level b)))
    (cond ((negative? at-a) a)
          ((negative? at-b) b)
          ;; The sides of the dip are too gentle to reach zero.
          ((or (< third 1e-7)
               (> (min at-a at-b) (* 2 (- (max (level low) (level high)) (min at-a at-b)))))
           #f)
          ((< at-a at-b) (point-inside level low b))
          (else (point-inside level a high)))))

(define (way-out level inside step)
  "Where LEVEL first stops being negative, going by STEP from INSIDE; or #f if that is far."
  (let march ((inside inside) (left longest-chord))
    (cond ((zero? left) #f)
          ((negative? (level (+ inside step))) (march (+ inside step) (- left 1)))
          (else (let bisect ((inside inside) (step (/ step 2)))
                  (cond ((< (abs step) 1e-9) inside)
                        ((negative? (level (+ inside step))) (bisect (+ inside step) (/ step 2)))
                        (else (bisect inside (/ step 2)))))))))

;;; The plane.  LEVEL is a procedure of x and y.

(define (normal level x y reach)
  (let* ((a (- (level (+ x reach) y) (level (- x reach) y)))
         (b (- (level x (+ y reach)) (level x (- y reach))))
         (size (sqrt (+ (* a a) (* b b)))))
    (if (zero? size) '(0 0) (list (/ a size) (/ b size)))))

(define (disc-on-row level x y)
  "The disc (x y radius) that the shape needs where LEVEL has a dip along x, near (X Y); or #f."
  (let* ((step (/ 1. cuts))
         (along (lambda (x) (level x y)))
         (inside (if (negative? (along x)) x (point-inside along (- x step) (+ x step))))
         (left (and inside (way-out along inside (- step))))
         (right (and left (way-out along inside step))))
    (and right
         (match-let* ((chord (- right left))
                      ((a b) (normal level left y (/ chord 8)))
                      ((c d) (normal level right y (/ chord 8))))
           (and (< (+ (* a c) (* b d)) opposed)
                (let* ((size (sqrt (+ (expt (- c a) 2) (expt (- d b) 2))))
                       (cosine (/ (abs (- c a)) size))
                       (radius (+ (/ (+ cosine (/ (abs (- d b)) size)) 2) spare)))
                  (and (< (* chord cosine) (* 2 radius))
                       (list (/ (+ left right) 2) y radius))))))))

(define (discs-on-rows level i j)
  "The discs on the lines along x through the cell (I J)."
  (define (places centre first count)
    (list-tabulate count (lambda (k) (+ centre (/ (+ first k 0.) cuts)))))
  (let ((xs (places i (- -1 (/ cuts 2)) (+ cuts 2))))
    (append-map (lambda (y)
                  (let ((levels (map (lambda (x) (level x y)) xs)))
                    (filter-map (lambda (x before here after)
                                  (and (<= here before) (< here after) (disc-on-row level x y)))
                                (cdr xs) levels (cdr levels) (cddr levels))))
                (places j (- (/ cuts 2)) cuts))))

(define (discs-in-cell level i j)
  (append (discs-on-rows level i j)
          (map (match-lambda ((y x radius) (list x y radius)))
               (discs-on-rows (lambda (y x) (level x y)) j i))))

(define (cells-near-outline level box)
  "The cells of BOX in which LEVEL is no farther from zero than from its value in a neighbour."
  (match-let* (((i0 j0 i1 j1) box)
               (width (+ (- i1 i0) 2))
               (row (lambda (j)
                      (let ((levels (make-f64vector width)))
                        (do ((k 0 (+ k 1))) ((= k width) levels)
                          (f64vector-set! levels k (level (+ i0 k -1.) j)))))))
    (let scan ((k 1) (j j0) (below (row (- j0 1.))) (here (row (+ j0 0.))) (above (row (+ j0 1.)))
               (cells '()))
      (cond ((>= j j1) cells)
            ((>= k (- width 1)) (scan 1 (+ j 1) here above (row (+ j 2.)) cells))
            (else
             (let ((own (f64vector-ref here k)))
               (define (steep? levels k)
                 (<= (abs own) (abs (- (f64vector-ref levels k) own))))
               (scan (+ k 1) j below here above
                     (if (or (steep? here (- k 1)) (steep? here (+ k 1)) (steep? below k)
                             (steep? above k))
                         (cons (list (+ i0 k -1) j) cells)
                         cells))))))))

(define (cells-around i j)
  (append-map (lambda (j) (map (lambda (i) (list i j)) (iota 3 (- i 1)))) (iota 3 (- j 1))))

(define (ridge-discs level searched limits)
  "Return the discs (x y radius) that thicken the thin parts of the shape whose level-set function
is LEVEL.  They are sought in the box of cells SEARCHED, (i0 j0 i1 j1), and followed from there
as far as the box LIMITS."
  (match-let (((i0 j0 i1 j1) limits)
              (seen (make-hash-table)))
    (let visit ((cells (cells-near-outline level searched)) (discs '()))
      (match cells
        (() discs)
        (((and cell (i j)) . rest)
         (if (or (hash-ref seen cell) (not (and (<= i0 i (- i1 1)) (<= j0 j (- j1 1)))))
             (visit rest discs)
             (let ((found (discs-in-cell level i j)))
               (hash-set! seen cell #t)
               (visit (if (null? found) rest (append (cells-around i j) rest))
                      (append found discs)))))))))

(define (discs-level discs)
  "Return a procedure of x and y that gives the signed distance from DISCS near them, and infinity
elsewhere."
  (define (nearest x) (inexact->exact (round x)))
  (let ((by-cell (make-hash-table)))
    (for-each (match-lambda
                ((and disc (x y _))
                 (for-each (lambda (cell) (hash-set! by-cell cell (cons disc (hash-ref by-cell cell '()))))
                           (cells-around (nearest x) (nearest y)))))
              discs)
    (lambda (x y)
      (fold (match-lambda*
              (((a b radius) least)
               (min least (- (sqrt (+ (expt (- x a) 2) (expt (- y b) 2))) radius))))
            +inf.0 (hash-ref by-cell (list (nearest x) (nearest y)) '())))))
