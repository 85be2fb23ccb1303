;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Shapes: procedures of X and Y that are negative inside.
;;;
;;; A built-in shape is such a procedure too.  It also knows a box that holds it,
;;; which saves searching the whole grid for it.

(define-module (refmap model shapes)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:export (shape?
            circle
            rectangle
            capsule
            polygon
            star
            everywhere
            union
            intersection
            difference
            translate
            rotate

            check-shape
            shape-function
            shape-bounds))

(define <shape>
  (make-struct/no-tail <applicable-struct-vtable> (make-struct-layout "pwpwpw")
                       (lambda (shape port)
                         (simple-format port "#<shape ~a>" (struct-ref shape 2)))))

;; Bounds are (x0 y0 x1 y1).
(define unbounded '(-inf.0 -inf.0 +inf.0 +inf.0))

(define (make-shape description bounds function)
  (make-struct/no-tail <shape> function bounds description))

(define (built-in? shape)
  (and (struct? shape) (eq? (struct-vtable shape) <shape>)))

(define (shape? object)
  "Is OBJECT a shape: a built-in one, or any procedure of X and Y?"
  (accepts? object 2))

(define (check-shape who name shape)
  "Return SHAPE, the argument NAME of WHO; it must be a shape."
  (check who name shape shape? "a shape, such as (circle 0 0 1) or a procedure of X and Y"))

(define (shape-function who name shape)
  "Return the level-set function of SHAPE, the argument NAME of WHO.  It returns a double
or fails."
  (if (built-in? (check-shape who name shape))
      (struct-ref shape 0)
      (lambda (X Y)
        (let ((level (shape X Y)))
          (if (finite-real? level)
              (exact->inexact level)
              (bad-result who name level "a finite number" X Y))))))

(define (shape-bounds shape)
  "Return (x0 y0 x1 y1), a box that holds SHAPE; it is infinite if none is known."
  (if (built-in? shape) (struct-ref shape 1) unbounded))

(define (bounds-of points margin)
  (let ((xs (map first points)) (ys (map second points)))
    (list (- (reduce min #f xs) margin) (- (reduce min #f ys) margin)
          (+ (reduce max #f xs) margin) (+ (reduce max #f ys) margin))))

(define-inlinable (hypot x y)
  (sqrt (+ (* x x) (* y y))))

(define (check-point who x-name x y-name y)
  (list (check-real who x-name x) (check-real who y-name y)))

(define (circle x y radius)
  "Return the disc of RADIUS centred on (X Y)."
  (match-let (((x y) (check-point 'circle "x" x "y" y))
              (radius (check-positive 'circle "the radius" radius)))
    (make-shape `(circle ,x ,y ,radius) (bounds-of `((,x ,y)) radius)
                (lambda (X Y) (- (hypot (- X x) (- Y y)) radius)))))

(define (rectangle x0 y0 x1 y1)
  "Return the rectangle with opposite corners (X0 Y0) and (X1 Y1)."
  (match (bounds-of (list (check-point 'rectangle "x0" x0 "y0" y0)
                          (check-point 'rectangle "x1" x1 "y1" y1))
                    0)
    ((and bounds (left bottom right top))
     (unless (and (< left right) (< bottom top))
       (fail 'rectangle "the corners (x0 y0) = ~a and (x1 y1) = ~a enclose no area"
             (list x0 y0) (list x1 y1)))
     (make-shape (cons 'rectangle bounds) bounds
                 (lambda (X Y)
                   (let ((dx (max (- left X) (- X right)))
                         (dy (max (- bottom Y) (- Y top))))
                     (if (and (> dx 0) (> dy 0)) (hypot dx dy) (max dx dy))))))))

(define-inlinable (squared-distance-to-segment x y run-x run-y)
  ;; From the point (x y) to the segment from the origin along (run-x run-y).
  (let* ((along (+ (* x run-x) (* y run-y)))
         (square (+ (* run-x run-x) (* run-y run-y)))
         (t (cond ((<= along 0.) 0.) ((>= along square) 1.) (else (/ along square))))
         (dx (- x (* t run-x)))
         (dy (- y (* t run-y))))
    (+ (* dx dx) (* dy dy))))

(define (capsule x0 y0 x1 y1 radius)
  "Return the points within RADIUS of the segment from (X0 Y0) to (X1 Y1)."
  (match-let (((x0 y0) (check-point 'capsule "x0" x0 "y0" y0))
              ((x1 y1) (check-point 'capsule "x1" x1 "y1" y1))
              (radius (check-positive 'capsule "the radius" radius)))
    (make-shape `(capsule ,x0 ,y0 ,x1 ,y1 ,radius) (bounds-of `((,x0 ,y0) (,x1 ,y1)) radius)
                (lambda (X Y)
                  (- (sqrt (squared-distance-to-segment (- X x0) (- Y y0) (- x1 x0) (- y1 y0)))
                     radius)))))

(define (polygon-function points)
  "The signed distance from a polygon; inside is where a ray crosses it an odd number of times."
  (let* ((corners (list->f64vector (concatenate (append points (list (first points))))))
         (end (- (f64vector-length corners) 2)))
    (lambda (X Y)
      ;; Going through a vector of doubles lets the compiler keep the loop unboxed.
      (let* ((point (f64vector X Y))
             (X (f64vector-ref point 0))
             (Y (f64vector-ref point 1)))
        (let loop ((k 0) (least +inf.0) (inside? #f))
          (if (< k end)
              (let* ((x (- X (f64vector-ref corners k)))
                     (y0 (f64vector-ref corners (+ k 1)))
                     (y1 (f64vector-ref corners (+ k 3)))
                     (run-x (- (f64vector-ref corners (+ k 2)) (f64vector-ref corners k)))
                     (square (squared-distance-to-segment x (- Y y0) run-x (- y1 y0)))
                     (crosses? (and (not (eq? (< Y y0) (< Y y1)))
                                    (< x (* run-x (/ (- Y y0) (- y1 y0)))))))
                (loop (+ k 2) (if (< square least) square least) (not (eq? inside? crosses?))))
              (if inside? (- (sqrt least)) (sqrt least))))))))

(define (polygon points)
  "Return the polygon whose corners are POINTS, a list of (x y), in either winding."
  (check 'polygon "the points" points (lambda (x) (and (list? x) (>= (length x) 3)))
         "a list of three or more points")
  (let ((points (map (lambda (point) (check-vector 'polygon "each of the points" point)) points)))
    (make-shape `(polygon of ,(length points) points) (bounds-of points 0)
                (polygon-function points))))

(define (star x y points outer inner)
  "Return the star centred on (X Y) with POINTS tips at the radius OUTER, one of them
toward +x, and the corners between them at the radius INNER."
  (match-let* (((x y) (check-point 'star "x" x "y" y))
               (points (check-count 'star "the number of points" points 2 10000))
               (outer (check-positive 'star "the outer radius" outer))
               (inner (check-positive 'star "the inner radius" inner))
               (corners (list-tabulate
                         (* 2 points)
                         (lambda (k)
                           (let ((radius (if (even? k) outer inner))
                                 (angle (/ (* k (acos -1)) points)))
                             (list (+ x (* radius (cos angle))) (+ y (* radius (sin angle)))))))))
    (make-shape `(star ,x ,y ,points ,outer ,inner) (bounds-of corners 0)
                (polygon-function corners))))

(define everywhere
  (make-shape 'everywhere unbounded
              (lambda (_X _Y) "The shape that fills the whole domain." -1.)))

(define (combine who shapes pick low high)
  "Combine the levels of SHAPES with PICK, and the corners of their bounds with LOW and HIGH."
  (when (null? shapes)
    (fail who "needs at least one shape"))
  (let ((functions (map (lambda (shape) (shape-function who "each shape" shape)) shapes)))
    (make-shape `(,who of ,(length shapes))
                (apply map (lambda (f . ends) (apply f ends))
                       (list low low high high) (map shape-bounds shapes))
                (reduce (lambda (f g) (lambda (X Y) (pick (f X Y) (g X Y)))) #f functions))))

(define (union . shapes)
  "Return the shape made of the points that lie in any of SHAPES."
  (combine 'union shapes min min max))

(define (intersection . shapes)
  "Return the shape made of the points that lie in all of SHAPES."
  (combine 'intersection shapes max max min))

(define (difference shape . holes)
  "Return the shape made of the points of SHAPE that lie in none of HOLES."
  (make-shape `(difference of ,(+ 1 (length holes))) (shape-bounds shape)
              (fold (lambda (hole kept)
                      (let ((hole (shape-function 'difference "each shape" hole)))
                        (lambda (X Y) (max (kept X Y) (- (hole X Y))))))
                    (shape-function 'difference "each shape" shape)
                    holes)))

(define (translate shape vector)
  "Return SHAPE moved by VECTOR, a list (dx dy)."
  (match-let ((function (shape-function 'translate "the shape" shape))
              ((dx dy) (check-vector 'translate "the vector" vector)))
    (make-shape `(translate ,shape (,dx ,dy)) (map + (shape-bounds shape) (list dx dy dx dy))
                (lambda (X Y) (function (- X dx) (- Y dy))))))

(define/keywords (rotate shape angle #:key (about '(0 0)))
  "Return SHAPE turned anticlockwise by ANGLE, in radians, about the point ABOUT."
  (match-let* ((function (shape-function 'rotate "the shape" shape))
               (angle (check-real 'rotate "the angle" angle))
               ((x y) (check-vector 'rotate #:about about))
               (c (cos angle))
               (s (sin angle))
               ((and bounds (x0 y0 x1 y1)) (shape-bounds shape)))
    (define (turned X Y s receive)
      (receive (+ x (* c (- X x)) (* s (- y Y))) (+ y (* s (- X x)) (* c (- Y y)))))
    (make-shape `(rotate ,shape ,angle)
                (if (every finite? bounds)
                    (bounds-of (map (lambda (X Y) (turned X Y s list))
                                    (list x0 x1 x0 x1) (list y0 y0 y1 y1))
                               0)
                    unbounded)
                (lambda (X Y) (turned X Y (- s) function)))))
