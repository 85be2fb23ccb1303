;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The outlines in a table of x and y.
;;;
;;; Besides plain tables this reads the two usual aerofoil layouts.  Selig's goes
;;; once round from the trailing edge.  Lednicer's gives the numbers of points on
;;; the two surfaces, and then each surface from the leading edge.
;;;
;;; A file may hold several elements.  999 999 always parts them.  A blank line or a
;;; title may also stand within one, so there the points themselves must decide.

(define-module (refmap io outline-table)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io outline-blocks)
  #:use-module (refmap io outline-curves)
  #:use-module (refmap io outline-geometry)
  #:export (table-outlines))

(define (points-of blocks)
  (append-map block-points blocks))

(define (from-point point blocks)
  "Return BLOCKS without the points above POINT."
  (match blocks
    ((block . rest)
     (match (memq point (block-points block))
       (#f (from-point point rest))
       (points (cons (make-block (block-break block) points) rest))))))

(define (after-text? block)
  (not (symbol? (block-break block))))

(define (beyond? points)
  "Return a predicate: is a point further from POINTS than they are wide?"
  (let ((near-x? (nearness-test point-x points (size points)))
        (near-y? (nearness-test point-y points (size points))))
    (lambda (point) (not (and (near-x? (point-x point)) (near-y? (point-y point)))))))

;;; Two surfaces

(define (join-surfaces points)
  "If POINTS are two surfaces that both run from one edge to the other, return them in
order round the outline; otherwise #f."
  (define chord (extent point-x points))
  (define (step a b) (abs (- (point-x b) (point-x a))))
  (define (surface? points)
    (and (>= (length points) 3)
         (> (step (first points) (last points)) (* 0.95 chord))
         (< (reduce + 0 (map step points (cdr points))) (* 1.05 chord))))
  (any (lambda (a b count)
         (and (> (step a b) (* 0.95 chord))
              (surface? (take points count))
              (surface? (drop points count))
              (< (step (first points) b) (* 0.05 chord))
              (append-reverse (take points count) (drop points count))))
       points (cdr points) (iota (length points) 1)))

(define (counts? point)
  (every (lambda (n) (and (integer? n) (>= n 0))) (list (point-x point) (point-y point))))

(define (announced-surfaces points)
  "If POINTS begin as Lednicer's layout does, return that element, or else #f."
  (match points
    (((? counts? (upper lower _)) . rest)
     (and (<= 6 (+ upper lower) (length rest))
          (join-surfaces (take rest (inexact->exact (+ upper lower))))))
    (_ #f)))

(define (without-counts file blocks)
  "Return BLOCKS, from FILE, less a first point that is a title or a count of the rest."
  (match (points-of blocks)
    (((? counts? (and head (upper lower line))) . (and rest (_ _ _ _ . _)))
     (cond ((not ((beyond? rest) head)) blocks)
           ((or (closed? rest)
                (and (nearly-closed? rest) (> (distance head (first rest)) (* 5 (size rest)))))
            (from-point (first rest) blocks))
           ((and (>= (min upper lower) 3) (every (lambda (p) (< -0.1 (point-x p) 1.1)) rest))
            (fail #f "~a:~a: this announces surfaces of ~a and ~a points, each from the leading \
edge, but the ~a points that follow are not those" file line
                  (inexact->exact upper) (inexact->exact lower) (length rest)))
           (else blocks)))
    (_ blocks)))

;;; Elements

(define (split-blocks ends? blocks)
  "Cut BLOCKS into lists, wherever ENDS? holds of the list so far, reversed, and the next block."
  (reverse (map reverse
                (fold (lambda (block groups)
                        (if (and (pair? groups) (not (ends? (car groups) block)))
                            (cons (cons block (car groups)) (cdr groups))
                            (cons (list block) groups)))
                      '() blocks))))

(define (parting whole?)
  "Return a test for split-blocks that ends an element if its points are WHOLE?, and the next
block is further from the last of them than the first is."
  (lambda (earlier block)
    (and (>= (length (block-points block)) 3)
         (let ((points (points-of (reverse earlier))))
           (and (whole? points)
                (<= (end-gap points) (distance (last points) (first (block-points block)))))))))

(define (split-where-closed points)
  "List the elements in POINTS, where one can follow another that has come back to its start.
One that goes on inside itself is a single polygon with a hole."
  (match (list-index (lambda (point) (zero? (distance point (first points)))) (cdr points))
    (#f (list points))
    (index
     (let ((loop (take points (+ index 2)))
           (rest (drop points (+ index 2))))
       (if (and (closed? loop) (nearly-closed? rest) (not (encloses? loop rest)))
           (cons loop (split-where-closed rest))
           (list points))))))

(define (check-unbroken file blocks)
  (and=> (find after-text? (cdr blocks))
         (lambda (block) (refuse-row file (block-break block)))))

(define (open-elements file blocks)
  "List the elements in BLOCKS of FILE, none of which ends near its start but the last."
  (define points (points-of blocks))
  (define parts (split-blocks (parting (lambda (points) (>= (length points) 3))) blocks))
  (cond ((join-surfaces points) => list)
        ((and (after-text? (first blocks)) (apply < (map point-x points)))
         (fail #f "~a:~a: these points do not go round anything; if they are an element, put \
999 999 before them, and if they are notes, #" file (point-line (first points))))
        ((and (pair? (cdr parts)) (not (simple? points)))
         (for-each (lambda (part) (check-unbroken file part)) parts)
         (map points-of parts))
        (else
         (check-unbroken file blocks)
         (when (pair? (cdr parts))
           (warn-user 'read-outline "~a:~a: this is taken to go on with the outline above; if it \
starts another, put 999 999 before it" file (point-line (first (points-of (second parts))))))
         (split-where-closed points))))

(define (section-elements file blocks)
  "List the elements in BLOCKS of FILE, which have no separator among them."
  (define points (points-of blocks))
  (match (announced-surfaces points)
    (#f (append-map (lambda (blocks) (open-elements file (without-counts file blocks)))
                    (split-blocks (parting nearly-closed?) (without-counts file blocks))))
    (element
     (cons element (match (drop points (+ (length element) 1))
                     (() '())
                     ((next . _) (section-elements file (from-point next blocks))))))))

(define (without-asides blocks)
  "Return BLOCKS less the odd rows of numbers among the titles and notes."
  (define (few? blocks) (< (length (points-of blocks)) 3))
  (let* ((passages (split-blocks (lambda (_ block) (after-text? block)) blocks))
         (full (remove few? passages)))
    (define (aside? passage)
      (and (few? passage)
           (or (every (beyond? (points-of (concatenate full))) (points-of passage))
               (every (compose closed? points-of) full))))
    (define (trim passages)
      (drop-while aside? passages))
    (if (null? full)
        blocks
        (concatenate (reverse (trim (reverse (trim passages))))))))

(define (sections blocks)
  "Cut BLOCKS at each separator, and leave out the asides."
  (map without-asides
       (split-blocks (lambda (_ block) (eq? (block-break block) 'separator)) blocks)))

(define (joined-curves file curves)
  "List the elements that CURVES of FILE make, each of which is a list of blocks."
  (define pieces
    (map (lambda (blocks) (check-unbroken file blocks) (points-of blocks))
         (append-map sections curves)))
  (define elements (join-pieces pieces))
  (for-each (lambda (element)
              (when (and (memq element pieces) (pair? (cdr pieces)) (not (nearly-closed? element)))
                (warn-user 'read-outline "~a: the curve from ~a to ~a meets no other, so a straight \
line closes it" file (take (first element) 2) (take (last element) 2))))
            elements)
  elements)

(define (table-outlines file text)
  "List the outline of each element in TEXT, the table FILE."
  (let ((rows (outline-rows file text)))
    (map (lambda (points) (simple-outline file points))
         (match (curve-tables file rows)
           (#f (append-map (lambda (blocks) (section-elements file blocks))
                           (sections (read-blocks file rows))))
           (curves (joined-curves file curves))))))
