;;; A shape from a table of x and y.
;;;
;;; Besides plain tables this reads the two usual aerofoil layouts.  Selig's goes
;;; once round from the trailing edge.  Lednicer's gives the numbers of points on
;;; the two surfaces, and then each surface from the leading edge.

(define-module (refmap outline)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap check)
  #:use-module (refmap context)
  #:use-module (refmap files)
  #:use-module (refmap model)
  #:use-module (refmap table)
  #:export (read-outline
            read-corners))

;; Until the end, a point is (x y line).
(define point-x first)
(define point-y second)
(define point-line third)

(define (filled-cells row)
  (drop-while string-null? (row-cells row)))

(define (point-row? row)
  (>= (count numeric-cell? (row-cells row)) 2))

(define (all-numeric? row)
  (and (point-row? row) (every numeric-cell? (filled-cells row))))

;;; Finding the points

(define (named-axes row)
  "If ROW has headings for x and y, such as X or y/c or x (mm), list their columns."
  (define (column letter)
    (list-index (lambda (cell)
                  (and (string-prefix-ci? letter cell)
                       (or (= (string-length cell) 1)
                           (string-index "/ ([_" (string-ref cell 1)))))
                (row-cells row)))
  (let ((x (column "x"))
        (y (or (column "y") (column "z"))))
    (and x y (list x y))))

(define (spoilt-point? row)
  "Is ROW more like a point with a slip in it than like a title?"
  (and (any numeric-cell? (row-cells row))
       (if (null? (cdr (filled-cells row)))
           (string-any (char-set #\. #\,) (last (row-cells row)))
           (every (lambda (cell)
                    (or (string-any char-numeric? cell) (<= (string-length cell) 3)))
                  (row-cells row)))))

(define (split-table file rows)
  "Return two values: the ROWS of FILE that hold points, and the columns of x and y."
  (define (width row) (length (row-cells row)))
  (define (units? row) (not (any numeric-cell? (row-cells row))))
  (define (header? row)
    (and (named-axes row)
         (match (drop-while units? (memq row rows))
           ((next . _) (< (apply max (named-axes row)) (width next) (+ (width row) 1)))
           (() #f))))
  (match (find header? (reverse (take-while (negate all-numeric?) rows)))
    ((? identity header)
     (values (drop-while units? (memq header rows)) (named-axes header)))
    (_
     (let* ((body (drop-while (lambda (row) (not (or (all-numeric? row) (spoilt-point? row))))
                              rows))
            (model (or (find all-numeric? body)
                       (fail #f "~a has no rows of two numbers, x and y" file)))
            (x (list-index numeric-cell? (row-cells model))))
       ;; A further column can only be a constant z.
       (for-each (lambda (row)
                   (when (and (all-numeric? row)
                              (not (and (= (width row) (width model))
                                        (<= (width row) (+ x 3))
                                        (equal? (drop (row-cells row) (+ x 2))
                                                (drop (row-cells model) (+ x 2))))))
                     (fail #f "~a:~a: it is not clear which of ~s are x and y; give the table \
a header, and with decimal commas separate the columns by semicolons"
                           file (row-line row) (filled-cells row))))
                 body)
       (values body (list x (+ x 1)))))))

(define (read-points file)
  (define (score rows)
    (+ (count point-row? rows) (count all-numeric? rows)))
  (define-values (rows columns) (split-table file (read-rows file score)))
  (define (coordinates row)
    (map (lambda (column)
           (let ((cells (row-cells row)))
             (if (and (< column (length cells)) (numeric-cell? (list-ref cells column)))
                 (list-ref cells column)
                 (fail #f "~a:~a: expected two numbers, x and y, but found ~s"
                       file (row-line row) (string-join cells " ")))))
         columns))
  (let* ((cells (map-in-order coordinates rows))
         (spell (number-speller file (concatenate cells))))
    (map (lambda (row cells)
           (append (map (lambda (cell)
                          (exact->inexact (string->number (spell (row-line row) cell))))
                        cells)
                   (list (row-line row))))
         rows cells)))

;;; Putting them in order

(define (join-surfaces points)
  "If POINTS are two surfaces that both run from the leading to the trailing edge,
return them in order round the outline; otherwise #f."
  (define (rising? surface)
    (and (>= (length surface) 3) (apply <= (map point-x surface))))
  (let ((turn (and (pair? points)
                   (list-index (lambda (a b) (> (point-x a) (point-x b))) points (cdr points)))))
    (and turn
         (let* ((upper (take points (+ turn 1)))
                (lower (drop points (+ turn 1)))
                (chord (- (point-x (last upper)) (point-x (first upper)))))
           (and (rising? upper)
                (rising? lower)
                (every (lambda (end)
                         (< (abs (- (point-x (end upper)) (point-x (end lower)))) (* 0.05 chord)))
                       (list first last))
                (append-reverse upper lower))))))

(define (in-order file points)
  (define (count? n) (and (integer? n) (>= n 3)))
  (match points
    ((((? count? upper) (? count? lower) line) . rest)
     (cond ((and (= (+ upper lower) (length rest)) (join-surfaces rest)))
           ((and (> (length rest) 5) (every (lambda (p) (< -0.1 (point-x p) 1.1)) rest))
            (fail #f "~a:~a: this announces surfaces of ~a and ~a points, each from the leading \
edge, but the ~a points that follow are not those" file line
                  (inexact->exact upper) (inexact->exact lower) (length rest)))
           (else (or (join-surfaces points) points))))
    (_ (or (join-surfaces points) points))))

(define (edges points)
  "Pair each of POINTS with the next, and the last with the first."
  (if (null? points) '() (zip points (append (cdr points) (list (car points))))))

(define (without-repeats points)
  (filter-map (match-lambda
                ((a b) (and (not (and (= (point-x a) (point-x b)) (= (point-y a) (point-y b))))
                            a)))
              (edges points)))

(define (check-simple file points)
  "Fail if the outline through POINTS, from FILE, crosses itself."
  (define (side a b p)
    (- (* (- (point-x b) (point-x a)) (- (point-y p) (point-y a)))
       (* (- (point-y b) (point-y a)) (- (point-x p) (point-x a)))))
  (define (straddles? a b c d)
    (negative? (* (side a b c) (side a b d))))
  (define (left edge) (apply min (map point-x edge)))
  (define (right edge) (apply max (map point-x edge)))
  ;; Sweep from left to right, so that only edges that overlap in x are compared.
  (fold (lambda (edge earlier)
          (let ((open (filter (lambda (other) (>= (right other) (left edge))) earlier)))
            (for-each (lambda (other)
                        (when (and (apply straddles? (append edge other))
                                   (apply straddles? (append other edge)))
                          (apply fail #f "~a:~a: the edge to line ~a crosses the edge from line \
~a to line ~a; list the points in order round the outline"
                                 file (map point-line (append edge other)))))
                      open)
            (cons edge open)))
        '()
        (sort (edges points) (lambda (a b) (< (left a) (left b))))))

(define (read-corners file)
  "Return the corners in the table FILE as a list of points, in order round the
outline and with none repeated."
  (let ((points (without-repeats (in-order file (read-points file)))))
    (when (< (length points) 3)
      (fail #f "~a has ~a distinct points, but an outline needs three" file (length points)))
    (check-simple file points)
    (map (lambda (point) (take point 2)) points)))

(define/keywords (read-outline file #:key (scale 1))
  "Return the polygon whose corners are the rows of FILE, a table of x and y in either
winding, with both multiplied by SCALE.  The table may have a title or a header, any usual
separator, and decimal commas; aerofoil files may be in Selig's or Lednicer's layout."
  (let ((scale (check-positive 'read-outline #:scale scale)))
    (polygon (map (lambda (corner) (map (lambda (x) (* scale x)) corner))
                  (read-corners (input-file (check-file-name 'read-outline "the file" file)))))))
