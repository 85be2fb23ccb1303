;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Grids and their sides.

(define-module (refmap model grid)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap base check)
  #:use-module (refmap model engine)
  #:export (make-grid
            grid?
            grid-x
            grid-y
            grid-cells
            grid-spacing
            grid-sides
            imposed-velocity

            side-names
            grid-origin
            grid-periodicity
            grid-side-velocities))

(define side-names '(left right bottom top))

(define most-cells-per-axis (expt 2 20))
(define most-cells (expt 2 30))

(define-record-type <imposed>
  (make-imposed velocity)
  imposed?
  (velocity imposed-value))

(set-record-type-printer!
 <imposed>
 (lambda (side port) (format port "#<imposed-velocity ~a>" (imposed-value side))))

(define (imposed-velocity velocity)
  "Return a side for make-grid on which the fluid has VELOCITY: an inflow or a moving
wall.  VELOCITY is a list (u v), or a procedure of x, y and t that returns one."
  (make-imposed (check-vector-or-procedure 'imposed-velocity "the velocity" velocity 'x 'y 't)))

(define-record-type <grid>
  (%make-grid x y cells sides)
  %grid?
  (x %grid-x)
  (y %grid-y)
  (cells %grid-cells)
  (sides %grid-sides))

(set-record-type-printer!
 <grid>
 (lambda (grid port)
   (format port "#<grid ~{~ax~a~} on ~a by ~a, ~a>"
           (grid-cells grid) (grid-x grid) (grid-y grid)
           (match (delete-duplicates (grid-sides grid))
             ((only) only)
             (_ (grid-sides grid))))))

(define (check-range name range)
  (match (check-vector 'make-grid name range)
    ((low high)
     (unless (< 1e-100 (- high low) 1e100)
       (fail 'make-grid "~a must go from a lower number to a higher one, not ~s" name range))
     (list low high))))

(define (check-cells cells)
  (check 'make-grid #:cells cells (match-lambda ((_ _) #t) (_ #f))
         "a list of two whole numbers, the cells along x and along y")
  (let ((cells (map (lambda (n) (check-count 'make-grid "each of #:cells" n 2 most-cells-per-axis))
                    cells)))
    (when (> (apply * cells) most-cells)
      (fail 'make-grid "#:cells ~a makes ~a cells; the limit is ~a" cells (apply * cells) most-cells))
    cells))

(define (check-side name side)
  (cond ((imposed? side) side)
        ((symbol? side) (check-choice 'make-grid name side (delq 'imposed-velocity %side-kinds)))
        (else (check 'make-grid name side (const #f)
                     "'periodic, 'no-slip, 'free-slip, 'outflow or (imposed-velocity V)"))))

(define (check-opposite low-name low high-name high)
  (let ((sides (list (check-side low-name low) (check-side high-name high))))
    (match sides
      (('periodic 'periodic) sides)
      ((or ('periodic _) (_ 'periodic))
       (fail 'make-grid "~a and ~a must both be periodic, or neither, so ~a needs a value \
other than the default 'periodic"
             low-name high-name (if (eq? low 'periodic) low-name high-name)))
      (_ sides))))

(define/keywords (make-grid #:key x y cells
                            (left 'periodic) (right 'periodic) (bottom 'periodic) (top 'periodic))
  "Return a grid of CELLS, a list (nx ny), over the ranges X and Y, each a list of its
two ends.  Each of the sides LEFT, RIGHT, BOTTOM and TOP is 'periodic, 'no-slip,
'free-slip, 'outflow or (imposed-velocity V).  Opposite sides are periodic together."
  (for-each (lambda (name value) (check-given 'make-grid name value))
            '(#:x #:y #:cells) (list x y cells))
  (%make-grid (check-range #:x x) (check-range #:y y) (check-cells cells)
              (append (check-opposite #:left left #:right right)
                      (check-opposite #:bottom bottom #:top top))))

(define (grid? object)
  "Is OBJECT a grid?"
  (%grid? object))

(define (check-grid who grid)
  (check who "the argument" grid grid? "a grid"))

(define (grid-x grid)
  "Return the two ends of GRID along x."
  (list-copy (%grid-x (check-grid 'grid-x grid))))

(define (grid-y grid)
  "Return the two ends of GRID along y."
  (list-copy (%grid-y (check-grid 'grid-y grid))))

(define (grid-cells grid)
  "Return the numbers of cells of GRID along x and y."
  (list-copy (%grid-cells (check-grid 'grid-cells grid))))

(define (grid-spacing grid)
  "Return the width and the height of a cell of GRID."
  (check-grid 'grid-spacing grid)
  (map (match-lambda* (((low high) n) (/ (- high low) n)))
       (list (grid-x grid) (grid-y grid)) (grid-cells grid)))

(define (grid-sides grid)
  "Return the kinds of the left, right, bottom and top sides of GRID, as symbols."
  (map (lambda (side) (if (imposed? side) 'imposed-velocity side))
       (%grid-sides (check-grid 'grid-sides grid))))

(define (grid-origin grid)
  "Return the lower left corner of GRID."
  (list (first (%grid-x grid)) (first (%grid-y grid))))

(define (grid-periodicity grid)
  "Return whether GRID is periodic along x and along y."
  (match (%grid-sides grid)
    ((left _ bottom _) (list (eq? left 'periodic) (eq? bottom 'periodic)))))

(define (grid-side-velocities grid)
  "Return for each side of GRID its imposed vector or procedure, or #f."
  (map (lambda (side) (and (imposed? side) (imposed-value side))) (%grid-sides grid)))
