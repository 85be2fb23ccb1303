;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Values on a regular lattice: interpolation and contour lines.
;;;
;;; gnuplot can trace contours itself, but not of data with gaps, and the
;;; reference map exists only near a solid.

(define-module (refmap plot raster)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:export (make-raster
            raster-columns
            raster-rows
            raster-values
            raster-dx
            raster-dy
            array->raster
            raster-interpolator
            raster-resample
            pixel-centres
            contour-lines
            clip-lines))

;; VALUES is an f64vector, row after row.  Its first lies at (X0, Y0).
(define-record-type <raster>
  (make-raster columns rows values x0 y0 dx dy)
  raster?
  (columns raster-columns)
  (rows raster-rows)
  (values raster-values)
  (x0 raster-x0)
  (y0 raster-y0)
  (dx raster-dx)
  (dy raster-dy))

(define (array->raster array x-range y-range cells)
  "Return ARRAY, a fresh f64 one of rows, as a raster.  It lies on the centres, or
if it is one larger on the corners, of CELLS, (nx ny), that span X-RANGE and Y-RANGE."
  (match (list (array-dimensions array) x-range y-range cells)
    (((rows columns) (x0 x1) (y0 y1) (nx ny))
     (let ((dx (/ (- x1 x0) nx))
           (dy (/ (- y1 y0) ny))
           (inset (if (= columns nx) 0.5 0.0)))
       (make-raster columns rows (array-contents array)
                    (+ x0 (* inset dx)) (+ y0 (* inset dy)) dx dy)))))

(define (pixel-centres range count)
  "List the centres of COUNT equal parts of RANGE."
  (match range
    ((from to) (let ((size (/ (- to from) 1.0 count))) (iota count (+ from (/ size 2)) size)))))

(define (stencil x origin spacing count)
  "Return (below above weight) for X on COUNT points, SPACING apart from ORIGIN.  Past
either end it is that end, and for an X of #f the weight is NaN."
  (if x
      (let* ((place (max 0 (min (- count 1) (/ (- x origin) spacing))))
             (below (inexact->exact (floor place))))
        (list below (if (> place below) (+ below 1) below) (exact->inexact (- place below))))
      (list 0 0 +nan.0)))

(define* (raster-resample raster xs ys #:optional (smooth? #t))
  "Return the raster of RASTER's values at each of XS for each of YS, on a lattice of its
own indices.  They are bilinear; but beside a gap, or without SMOOTH?, the nearest."
  (match raster
    (($ <raster> columns rows values x0 y0 dx dy)
     (let* ((width (length xs))
            (across (map (lambda (x) (stencil x x0 dx columns)) xs))
            (up (map (lambda (y) (stencil y y0 dy rows)) ys))
            (lefts (list->u32vector (map first across)))
            (rights (list->u32vector (map second across)))
            (weights (list->f64vector (map third across)))
            (row-weights (list->f64vector (map third up)))
            (result (make-f64vector (* width (length ys)) +nan.0)))
       ;; Weights come from f64vectors, so that the compiler keeps the arithmetic unboxed.
       (define (fill-row! row j j+)
         (define-syntax-rule (value i j) (f64vector-ref values (+ i (* j columns))))
         (do ((column 0 (+ column 1))) ((= column width))
           (let* ((i (u32vector-ref lefts column))
                  (i+ (u32vector-ref rights column))
                  (s (f64vector-ref weights column))
                  (t (f64vector-ref row-weights row))
                  (blend (+ (* (- 1.0 t) (+ (* (- 1.0 s) (value i j)) (* s (value i+ j))))
                            (* t (+ (* (- 1.0 s) (value i j+)) (* s (value i+ j+)))))))
             (when (= (+ s t) (+ s t))
               (f64vector-set! result (+ column (* row width))
                               (if (and smooth? (= blend blend))
                                   blend
                                   (value (if (< s 0.5) i i+) (if (< t 0.5) j j+))))))))
       (for-each fill-row! (iota (length ys)) (map first up) (map second up))
       (make-raster width (length ys) result 0.0 0.0 1.0 1.0)))))

(define (raster-interpolator raster)
  "Return a procedure of x and y that gives RASTER's value there, as raster-resample does."
  (lambda (x y) (f64vector-ref (raster-values (raster-resample raster (list x) (list y))) 0)))

;;; Marching squares.  A crossing is (level start end): the place where the values
;;; pass the level between two neighbouring lattice points, given by their indices.

(define (square-segments raster corner level)
  "List the pieces of the contour at LEVEL in the square of RASTER whose lower left is
CORNER, as pairs of crossings.  Going round the square, each starts where the values
rise and ends where they next fall, so neighbours' pieces meet end to start."
  (define (above? index) (>= (f64vector-ref (raster-values raster) index) level))
  (define (side from to)
    (and (not (eq? (above? from) (above? to)))
         (list (above? to) level (min from to) (max from to))))
  (define (rotated items) (append (cdr items) (list (car items))))
  (let* ((top (+ corner (raster-columns raster)))
         (corners (list corner (+ corner 1) (+ top 1) top)))
    (match (filter-map side corners (rotated corners))
      (() '())
      (sides (filter-map (match-lambda* (((rises? . from) (_ . to)) (and rises? (cons from to))))
                         sides (rotated sides))))))

(define (crossing-point raster crossing)
  "Return the position (x y) of CROSSING in RASTER."
  (match (cons raster crossing)
    ((($ <raster> columns _ values x0 y0 dx dy) level start end)
     (let ((part (/ (- level (f64vector-ref values start))
                    (- (f64vector-ref values end) (f64vector-ref values start))))
           (across? (= end (+ start 1))))
       (list (+ x0 (* dx (+ (remainder start columns) (if across? part 0))))
             (+ y0 (* dy (+ (quotient start columns) (if across? 0 part)))))))))

(define (join-segments segments)
  "Chain SEGMENTS, pairs of crossings, into lists of crossings that are as long as can be."
  (let ((next (make-hash-table))
        (entered (make-hash-table)))
    ;; Guile's hash looks only a little way into a list, so the key is a pair.
    (define key
      (match-lambda ((level start end) (cons (if (= end (+ start 1)) start (- -1 start)) level))))
    (define (follow from)
      (match (hash-ref next (key from))
        (#f (list from))
        (to (hash-remove! next (key from))
            (cons from (follow to)))))
    (for-each (match-lambda
                ((from . to)
                 (hash-set! next (key from) to)
                 (hash-set! entered (key to) #t)))
              segments)
    ;; Open lines first, from their ends; what then remains is loops.
    (let* ((starts (map car segments))
           (ends (remove (lambda (from) (hash-ref entered (key from))) starts)))
      (remove (lambda (line) (null? (cdr line)))
              (map-in-order follow (append ends starts))))))

(define (contour-lines raster levels-between)
  "Return contours of RASTER, each a list of points (x y).  (LEVELS-BETWEEN low high)
lists the levels to trace in a square whose values span that range.  Squares that
touch a gap are left out."
  (match raster
    (($ <raster> columns rows values)
     (define segments '())
     (define-syntax-rule (lesser a b) (let ((x a) (y b)) (if (< x y) x y)))
     (define-syntax-rule (greater a b) (let ((x a) (y b)) (if (> x y) x y)))
     (do ((j 0 (+ j 1))) ((>= j (- rows 1)))
       (do ((i 0 (+ i 1))) ((>= i (- columns 1)))
         (let* ((corner (+ i (* j columns)))
                (a (f64vector-ref values corner))
                (b (f64vector-ref values (+ corner 1)))
                (c (f64vector-ref values (+ corner columns)))
                (d (f64vector-ref values (+ corner columns 1)))
                (low (lesser (lesser a b) (lesser c d)))
                (high (greater (greater a b) (greater c d))))
           (when (and (< low high) (finite? (+ a b c d)))
             (for-each (lambda (level)
                         (set! segments (append (square-segments raster corner level) segments)))
                       (levels-between low high))))))
     (map (lambda (line) (map (lambda (crossing) (crossing-point raster crossing)) line))
          (join-segments segments)))))

(define (clip-lines lines phi)
  "Return the parts of LINES, lists of points, on which (PHI x y) is negative."
  (define (inside? point) (negative? (apply phi point)))
  (define (boundary in out)
    (let* ((depth (apply phi in))
           (part (/ depth (- depth (apply phi out)))))
      (map (lambda (a b) (+ a (* part (- b a)))) in out)))
  (define (clip line)
    (let loop ((previous #f) (line line) (part '()) (parts '()))
      (match line
        (() (if (null? part) parts (cons part parts)))
        ((point . rest)
         (cond ((inside? point)
                (loop point rest
                      (cons point (if (and previous (null? part))
                                      (list (boundary point previous))
                                      part))
                      parts))
               ((null? part) (loop point rest '() parts))
               (else (loop point rest '() (cons (cons (boundary previous point) part) parts))))))))
  (append-map clip lines))
