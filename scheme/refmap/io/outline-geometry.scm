;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Chains of points from a file: how they join, and where closed ones cross.
;;;
;;; A point is (X Y LINE), so that a fault can be told by its line.  Where points have no lines of
;;; their own, LINE is a string that names the part of the file.

(define-module (refmap io outline-geometry)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (point-x
            point-y
            point-line
            distance
            extent
            size
            nearness-test
            end-gap
            closed?
            nearly-closed?
            join-pieces
            encloses?
            surrounds?
            cross?
            signed-area
            simple?
            simple-outline))

(define (point-x point) "Return the x of POINT." (first point))
(define (point-y point) "Return the y of POINT." (second point))
(define (point-line point) "Return the line on which POINT was read." (third point))

;; Relative to the size of an outline: the error of arithmetic, the error of a printed table,
;; and the width of a blunt trailing edge.
(define round-off 1e-9)
(define table-error 5e-4)
(define widest-opening 1/4)

(define (distance a b)
  "Return the distance between the points A and B."
  (magnitude (make-rectangular (- (point-x a) (point-x b)) (- (point-y a) (point-y b)))))

(define (least coordinate points)
  (reduce min #f (map coordinate points)))

(define (extent coordinate points)
  "Return the width of the range that COORDINATE takes over POINTS."
  (- (reduce max #f (map coordinate points)) (least coordinate points)))

(define (size points)
  "Return the longer side of the box round POINTS."
  (max (extent point-x points) (extent point-y points)))

(define (nearness-test coordinate points margin)
  "Return a predicate: is a number within MARGIN of the range of COORDINATE over POINTS?"
  (let* ((low (least coordinate points))
         (high (+ low (extent coordinate points))))
    (lambda (value) (<= (- low margin) value (+ high margin)))))

(define (end-gap points)
  "Return the distance from the last of POINTS back to the first."
  (distance (first points) (last points)))

(define (ends-within? fraction points)
  (and (> (length points) 3) (<= (end-gap points) (* fraction (size points)))))

(define (closed? points)
  "Do POINTS go round something and end where they began?"
  (ends-within? round-off points))

(define (nearly-closed? points)
  "Do POINTS go round something and end near where they began?"
  (ends-within? widest-opening points))

(define (edges points)
  "Pair each of POINTS with the next, and the last with the first."
  (zip points (append (cdr points) (list (car points)))))

(define (side a b p)
  "Return twice the area of the triangle A B P, positive if that runs anticlockwise."
  (- (* (- (point-x b) (point-x a)) (- (point-y p) (point-y a)))
     (* (- (point-y b) (point-y a)) (- (point-x p) (point-x a)))))

(define (inside-test outline)
  (let ((edges (edges outline)))
    (lambda (point)
      (odd? (count (match-lambda
                     ((a b) (let ((a-above? (> (point-y a) (point-y point)))
                                  (b-above? (> (point-y b) (point-y point))))
                              (and (not (eq? a-above? b-above?))
                                   (eq? b-above? (positive? (side a b point)))))))
                   edges)))))

(define (encloses? outline points)
  "Are all of POINTS inside OUTLINE?"
  (every (inside-test outline) points))

(define (surrounds? outline other)
  "Is the outline OTHER, which may touch OUTLINE but does not cross it, inside it?"
  (let* ((edges (list->vector (edges other)))
         (samples (map (lambda (k)
                         (match (vector-ref edges (quotient (* k (vector-length edges)) 9))
                           ((a b) (map (lambda (a b) (/ (+ a b) 2)) (take a 2) (take b 2)))))
                       (iota 9))))
    (> (count (inside-test outline) samples) 4)))

(define (without-repeats points)
  (let ((tolerance (* round-off (size points))))
    (filter-map (match-lambda ((a b) (and (> (distance a b) tolerance) a)))
                (edges points))))

;;; Joining

(define (join-pieces pieces)
  "Join PIECES, which are chains in any order and direction, at their nearest ends, and list the
chains that result.  A chain stays as it is once its own ends are as near as any other's."
  (define (own-gap points)
    (if (< (length points) 3) +inf.0 (end-gap points)))
  (define (nearest end others)
    ;; The distance from END to an end of one of OTHERS, that piece, and whether it is its first.
    (fold (lambda (other best)
            (let* ((to-first (distance end (first other)))
                   (gap (min to-first (distance end (last other)))))
              (if (< gap (min (first best) (own-gap other))) (list gap other (= gap to-first)) best)))
          '(+inf.0 #f #f) others))
  (define (extended chain others)
    (match-let* ((after (nearest (last chain) others))
                 (before (nearest (first chain) others))
                 (forward? (<= (first after) (first before)))
                 ((gap other first?) (if forward? after before)))
      (and (< gap (own-gap chain))
           (<= gap (* widest-opening (max (size chain) (size other))))
           (cons (append (if forward? chain (reverse chain)) (if first? other (reverse other)))
                 (delq other others)))))
  (match pieces
    (() '())
    ((chain . others)
     (match (extended chain others)
       (#f (cons chain (join-pieces others)))
       (fewer (join-pieces fewer))))))

;;; Crossings

(define (find-crossing . outlines)
  "Return (A B C D) such that the edge A B of OUTLINES crosses their edge C D, or #f."
  (define (straddles? a b c d)
    (negative? (* (side a b c) (side a b d))))
  (define (left edge) (min (point-x (first edge)) (point-x (second edge))))
  (define (right edge) (max (point-x (first edge)) (point-x (second edge))))
  ;; Sweep from left to right, so that only edges that overlap in x are compared.
  (let sweep ((later (sort (append-map edges outlines) (lambda (a b) (< (left a) (left b)))))
              (earlier '()))
    (match later
      (() #f)
      (((and edge (a b)) . later)
       (let ((open (filter (lambda (other) (>= (right other) (left edge))) earlier)))
         (or (any (match-lambda
                    ((c d) (and (straddles? a b c d) (straddles? c d a b) (list a b c d))))
                  open)
             (sweep later (cons edge open))))))))

(define (simple? points)
  "Is the outline through POINTS free of crossings?"
  (not (find-crossing points)))

(define (cross? a b)
  "Do the simple outlines A and B cross each other?"
  (define (overlap? coordinate)
    (< (- (least coordinate b) (extent coordinate a)) (least coordinate a)
       (+ (least coordinate b) (extent coordinate b))))
  (and (overlap? point-x) (overlap? point-y) (find-crossing a b) #t))

(define (loops-at crossing points)
  "List the two loops into which CROSSING cuts the outline POINTS, the smaller first."
  (match-let* (((a b c d) crossing)
               (t (/ (side c d a) (- (side c d a) (side c d b))))
               (along (lambda (coordinate)
                        (+ (coordinate a) (* t (- (coordinate b) (coordinate a))))))
               (knot (list (along point-x) (along point-y) (point-line a)))
               (round (append points points)))
    (define (loop from before)
      (cons knot (take-while (lambda (point) (not (eq? point before))) (memq from round))))
    (sort (list (loop b d) (loop d b)) (lambda (p q) (< (size p) (size q))))))

(define (fan points)
  "List the signed areas of the triangles from the first of POINTS to each edge."
  (map (match-lambda ((a b) (/ (side a b (first points)) 2))) (edges points)))

(define (signed-area points)
  "Return the area of the simple outline POINTS, positive if it runs anticlockwise."
  (reduce + 0 (fan points)))

(define (area points)
  "Return the area of the outline POINTS, with each of its loops counted positive."
  (match (find-crossing points)
    (#f (abs (signed-area points)))
    (crossing (reduce + 0 (map area (loops-at crossing points))))))

(define (sliver? loop outline)
  "Is LOOP so short and thin, beside OUTLINE, that rounding can have made it?"
  (and (<= (size loop) (/ (size outline) 10))
       (<= (area loop) (* table-error (size outline) (size loop)))))

(define (simple-outline file points)
  "Return the outline through POINTS, from FILE, without repeated points or the slivers that
rounding leaves where two surfaces meet.  Fail if it crosses itself otherwise, or is empty."
  (let ((corners (without-repeats points))
        (line (point-line (first points))))
    (when (< (length corners) 3)
      (fail #f "~a:~a: the outline that starts here has ~a distinct points, but needs three"
            file line (max 1 (length corners))))
    (when (<= (reduce + 0 (map abs (fan corners))) (* round-off (expt (size corners) 2)))
      (fail #f "~a:~a: the outline that starts here encloses no area" file line))
    (match (find-crossing corners)
      (#f corners)
      (crossing
       (match (loops-at crossing corners)
         (((? (lambda (loop) (sliver? loop corners))) rest) (simple-outline file rest))
         ((((x y (? string? part)) . _) _)
          (fail #f "~a:~a: the outline crosses itself at (~a ~a)" file part x y))
         (_ (apply fail #f "~a:~a: the edge to line ~a crosses the edge from line ~a to line ~a; \
list the points in order round the outline" file (map point-line crossing))))))))
