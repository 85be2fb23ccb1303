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
            raster-sample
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
  "Return ARRAY, indexed by row then column, as a raster.  It lies on the centres, or
if it is one larger on the corners, of CELLS, (nx ny), that span X-RANGE and Y-RANGE."
  (match (list (array-dimensions array) x-range y-range cells)
    (((rows columns) (x0 x1) (y0 y1) (nx ny))
     (let ((dx (/ (- x1 x0) nx))
           (dy (/ (- y1 y0) ny))
           (inset (if (= columns nx) 0.5 0.0))
           (copy (make-typed-array 'f64 0.0 rows columns)))
       (array-copy! array copy)
       (make-raster columns rows (shared-array-root copy)
                    (+ x0 (* inset dx)) (+ y0 (* inset dy)) dx dy)))))

(define* (raster-interpolator raster #:optional (smooth? #t))
  "Return a procedure of x and y that interpolates RASTER bilinearly.  Beside a gap,
or without SMOOTH?, it gives the nearest value."
  (match raster
    (($ <raster> columns rows values x0 y0 dx dy)
     (define-syntax-rule (value i j) (f64vector-ref values (+ i (* j columns))))
     (define-syntax-rule (within position count)
       (let ((p position) (most (- count 1.0)))
         (cond ((< p 0.0) 0.0) ((> p most) most) (else p))))
     (lambda (x y)
       (let* ((p (within (/ (- x x0) dx) columns))
              (q (within (/ (- y y0) dy) rows))
              (i (inexact->exact (floor p)))
              (j (inexact->exact (floor q)))
              (s (- p i))
              (t (- q j))
              (i+ (if (> s 0.0) (+ i 1) i))
              (j+ (if (> t 0.0) (+ j 1) j))
              (blend (+ (* (- 1.0 t) (+ (* (- 1.0 s) (value i j)) (* s (value i+ j))))
                        (* t (+ (* (- 1.0 s) (value i j+)) (* s (value i+ j+)))))))
         (if (and smooth? (= blend blend))
             blend
             (value (if (< s 0.5) i i+) (if (< t 0.5) j j+))))))))

(define (raster-sample proc x-range y-range columns rows)
  "Return the raster of (PROC x y) at the centres of COLUMNS by ROWS pixels that span
X-RANGE and Y-RANGE."
  (match (list x-range y-range)
    (((x0 x1) (y0 y1))
     (let ((values (make-f64vector (* columns rows)))
           (dx (/ (- x1 x0) 1.0 columns))
           (dy (/ (- y1 y0) 1.0 rows)))
       (do ((j 0 (+ j 1))) ((= j rows))
         (let ((y (+ y0 (* (+ j 0.5) dy))))
           (do ((i 0 (+ i 1))) ((= i columns))
             (f64vector-set! values (+ i (* j columns)) (proc (+ x0 (* (+ i 0.5) dx)) y)))))
       (make-raster columns rows values (+ x0 (/ dx 2)) (+ y0 (/ dy 2)) dx dy)))))

;;; Marching squares.  A crossing is (level i j i+ j+): the place between two
;;; neighbouring lattice points where the values pass the level.

(define (square-segments raster i j level)
  "List the pieces of the contour at LEVEL in the square of RASTER whose lower left
corner is (I, J), as pairs of crossings.  Going round the square, each starts where
the values rise and ends where they next fall, so neighbours' pieces meet end to start."
  (define (above? i j)
    (>= (f64vector-ref (raster-values raster) (+ i (* j (raster-columns raster)))) level))
  (define (side i0 j0 i1 j1)
    (and (not (eq? (above? i0 j0) (above? i1 j1)))
         (list (above? i1 j1) level (min i0 i1) (min j0 j1) (max i0 i1) (max j0 j1))))
  (let ((i+ (+ i 1)) (j+ (+ j 1)))
    (match (delete #f (list (side i j i+ j) (side i+ j i+ j+) (side i+ j+ i j+) (side i j+ i j)))
      (() '())
      ((and sides (first . rest))
       (filter-map (match-lambda* (((rises? . from) (_ . to)) (and rises? (cons from to))))
                   sides (append rest (list first)))))))

(define (crossing-point raster crossing)
  "Return the position (x y) of CROSSING in RASTER."
  (match (cons raster crossing)
    ((($ <raster> columns _ values x0 y0 dx dy) level i j i+ j+)
     (let* ((start (f64vector-ref values (+ i (* j columns))))
            (end (f64vector-ref values (+ i+ (* j+ columns))))
            (part (/ (- level start) (- end start))))
       (list (+ x0 (* dx (+ i (* part (- i+ i)))))
             (+ y0 (* dy (+ j (* part (- j+ j))))))))))

(define (join-segments segments)
  "Chain SEGMENTS, pairs of crossings, into lists of crossings that are as long as can be."
  (let ((next (make-hash-table))
        (entered (make-hash-table)))
    ;; Guile hashes only the first few elements of a list, but the whole of a string.
    (define key object->string)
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
                         (set! segments (append (square-segments raster i j level) segments)))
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
