;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The points in a table of x and y, told from its titles, notes and separators.
;;;
;;; Text is passed over, but a point with a slip in it must not be: so a row beside the
;;; points is refused if it looks like one of them.

(define-module (refmap io outline-blocks)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap io csv)
  #:use-module (refmap io outline-geometry)
  #:export (outline-rows
            rows-above-points
            rows-under
            read-blocks
            headed-blocks
            make-block
            block-break
            block-points
            refuse-row))

;; The points on consecutive lines.  BREAK is what parts them from earlier points: separator
;; for 999 999 or the start of the file, blank, or else the first row of text.
(define-record-type <block>
  (make-block break points)
  block?
  (break block-break)
  (points block-points))

(define (refuse-row file row)
  "Fail because ROW, of FILE, stands where a point should."
  (fail #f "~a:~a: expected two numbers, x and y, but found ~s; if that is a remark, put # \
before it" file (row-line row) (string-join (row-cells row) " ")))

(define (refuse-columns file row)
  (fail #f "~a:~a: it is not clear which of ~s are x and y; give the table a header, and with \
decimal commas separate the columns by semicolons" file (row-line row) (filled-cells row)))

(define (width row)
  (length (row-cells row)))

(define (filled-cells row)
  (drop-while string-null? (row-cells row)))

(define (two-numbers? row)
  (>= (count numeric-cell? (row-cells row)) 2))

(define (all-numeric? row)
  (and (two-numbers? row) (every numeric-cell? (filled-cells row))))

;;; The columns

(define (axis-columns row letter)
  "List the columns in which ROW has a heading for the axis LETTER, such as X or y/c or x (mm)."
  (filter-map (lambda (cell column)
                (and (string-prefix-ci? letter cell)
                     (or (= (string-length cell) 1) (string-index "/ ([_" (string-ref cell 1)))
                     column))
              (row-cells row) (iota (width row))))

(define (y-columns row)
  (match (axis-columns row "y")
    (() (axis-columns row "z"))
    (columns columns)))

(define (named-axes row)
  "If ROW has headings for x and y, list their columns."
  (match (list (axis-columns row "x") (y-columns row))
    (((x . _) (y . _)) (list x y))
    (_ #f)))

(define (rows-above-points rows)
  "List the ROWS before the first two in turn that have two numbers each."
  (take rows (or (and (pair? rows)
                      (list-index (lambda (a b) (and (two-numbers? a) (two-numbers? b)))
                                  rows (cdr rows)))
                 0)))

(define (rows-under header rows)
  "List the ROWS below HEADER, but for any that repeat it."
  (remove (lambda (row) (equal? (row-cells row) (row-cells header))) (memq header rows)))

(define (find-header rows)
  "Return the row above the points in ROWS that names their columns, or #f."
  (define (header? row)
    (and (named-axes row)
         (match (find (lambda (row) (and (two-numbers? row) (not (plot-bounds? row))))
                      (cdr (memq row rows)))
           (#f #t)
           (next (< (apply max (named-axes row)) (width next) (+ (width row) 1))))))
  (find header? (reverse (rows-above-points rows))))

(define (typical-row rows)
  "Return the first of ROWS that has their commonest width, or #f."
  (define (votes row)
    (count (lambda (other) (= (width other) (width row))) rows))
  (reduce (lambda (row best) (if (> (votes row) (votes best)) row best))
          #f (delete-duplicates rows (lambda (a b) (= (width a) (width b))))))

;;; Rows that are not points

(define (plot-bounds? row)
  "Can ROW be the corners of a box, which some aerofoil programs put above the points?"
  (and (all-numeric? row)
       (match (map cell->number (filled-cells row))
         ((or (a b c d) (a b c d _)) (or (and (< a b) (< c d)) (and (< a c) (< b d))))
         (_ #f))))

(define (nines row columns)
  "If ROW is 999 999 or the like, alone or in the COLUMNS of x and y, return that number."
  (match (or (row->point row columns) (row->point row '(0 1)))
    ((x y _) (and (= x y) (member (round (abs x)) '(99. 999. 9999. 99999.)) x))
    (#f #f)))

(define (decimal? cell)
  (string-any (char-set #\. #\,) cell))

(define leading-number (make-regexp "^[(]?([-+]?[0-9]*[.,]?[0-9]+)"))
(define missing-number (make-regexp "^([-+]?(nan|inf)|n/?a|null|none|#.*)$" regexp/icase))

(define (spoilt-point? row most-cells plausible?)
  "Is ROW more like a point of MOST-CELLS, with a slip in it, than like a title or a note?
PLAUSIBLE? tells whether a number can be a coordinate."
  (define (ascii cell)
    (string-filter char-set:ascii cell))
  (define (coordinate? cell)
    (and=> (regexp-exec leading-number (ascii cell))
           (lambda (found) (and=> (cell->number (match:substring found 1)) plausible?))))
  (define (number-like? cell)
    (or (<= (string-count (string-delete (string->char-set "OolI") cell) char-alphabetic?)
            (if (decimal? cell) 1 0))
        (regexp-exec missing-number (ascii cell))))
  (and (<= (width row) most-cells)
       (match (filled-cells row)
         ((cell) (and (decimal? cell) (number-like? cell) (coordinate? cell)))
         ((and cells (x . _))
          (or (and (numeric-cell? x) (decimal? x) (coordinate? x))
              (and (every number-like? cells) (any coordinate? cells)))))))

(define worded-number (make-regexp "^([^0-9]*[^-+.[:alnum:]])?([-+]?[0-9]*[.,]?[0-9]+)[^0-9]*$"))

(define (worded-point row model columns)
  "If ROW would be a point like MODEL, with x and y in COLUMNS, but for words beside one of its
numbers, return that point.  Such is `about 1,0'."
  (define (number-in cell)
    (or (cell->number cell)
        (and=> (regexp-exec worded-number
                            (string-map (lambda (char) (if (char<? char #\delete) char #\?)) cell))
               (lambda (found) (cell->number (match:substring found 2))))))
  (define (point cells)
    (and (= (length cells) (width model))
         (let ((pair (map (lambda (column) (list-ref cells column)) columns)))
           (and (any numeric-cell? pair) (every number-in pair) (map number-in pair)))))
  (or (point (row-cells row))
      (point (drop-while (lambda (cell) (not (string-any char-set:digit cell))) (row-cells row)))))

;;; Reading

(define (runs together? items)
  "Cut the list ITEMS between each two neighbours that are not TOGETHER?."
  (fold-right (lambda (item runs)
                (match runs
                  (((and run (next . _)) . rest)
                   (if (together? item next) (cons (cons item run) rest) (cons (list item) runs)))
                  (() (list (list item)))))
              '() items))

(define (adjoining? line next-line)
  (= next-line (+ line 1)))

(define (row->point row columns)
  "Return the point in the two COLUMNS of ROW, or #f."
  (and (< (apply max columns) (width row))
       (match (map (lambda (column) (cell->number (list-ref (row-cells row) column))) columns)
         (((? real? x) (? real? y)) (list x y (row-line row)))
         (_ #f))))

(define (regular-test model columns headed?)
  "Return a predicate: is a row a point in the manner of the row MODEL, with x and y in COLUMNS?
Unless the table is HEADED?, a further column can only be a constant z."
  (define (further row)
    (map cell->number (drop (row-cells row) (+ (second columns) 1))))
  (lambda (row)
    (and (row->point row columns)
         (if headed?
             (or (= (width row) (width model)) (not (plot-bounds? row)))
             (match (list (further row) (further model))
               ((() ()) #t)
               ((((? real? z)) (z0)) (= z z0))
               (_ #f))))))

(define (separator-test points columns)
  "Return a predicate: has a row nines in its COLUMNS that are clearly no corner among POINTS?"
  (let ((near-x? (nearness-test point-x points (extent point-x points)))
        (near-y? (nearness-test point-y points (extent point-y points)))
        (enough? (> (length points) 3)))
    (lambda (row)
      (and=> (and enough? (nines row columns))
             (lambda (value) (not (and (near-x? value) (near-y? value))))))))

(define (classify file rows model columns headed?)
  "Return the ROWS of FILE with each point in its row's place, and each separator as that symbol.
MODEL, COLUMNS and HEADED? are as for regular-test."
  (define (point row) (row->point row columns))
  (define regular? (regular-test model columns headed?))
  (define bulk
    (match (filter regular? (remove (lambda (row) (nines row columns)) rows))
      (() (refuse-columns file model))
      (rows (map point rows))))
  (define separator? (separator-test bulk columns))
  (define near-x? (nearness-test point-x bulk (size bulk)))
  (define near-y? (nearness-test point-y bulk (size bulk)))
  (define (remarked? row)
    (match (and (not (all-numeric? row)) (point row))
      ((x y _) (and (near-x? x) (near-y? y)))
      (#f #f)))
  (define (together? a b)
    (and (adjoining? (row-line a) (row-line b))
         (every (lambda (row) (and (not (separator? row)) (or (regular? row) (remarked? row))))
                (list a b))))
  (define longest-edge (delay (fold max 0 (map distance bulk (cdr bulk)))))
  (define (follows-on? row neighbour)
    (and=> (worded-point row model columns)
           (lambda (point) (<= (distance point neighbour) (* 3/2 (force longest-edge))))))
  (define (check-text row neighbour)
    (cond ((and (all-numeric? row) (not headed?)) (refuse-columns file row))
          ((or (remarked? row)
               (follows-on? row neighbour)
               (and headed? (= (width row) (width model))
                    (any (lambda (cell)
                           (and (numeric-cell? cell)
                                (or (decimal? cell) (member "" (row-cells row)))))
                         (row-cells row)))
               (spoilt-point? row (width model) (lambda (x) (or (near-x? x) (near-y? x)))))
           (refuse-row file row))))
  ;; A row with a remark after its numbers is a point only if it adjoins a plain one.
  (let ((items (append-map (lambda (run)
                             (cond ((separator? (first run)) '(separator))
                                   ((any regular? run) (map point run))
                                   (else run)))
                           (runs together? rows))))
    (for-each (match-lambda*
                (((? pair? above) (? row? below)) (check-text below above))
                (((? row? above) (? pair? below))
                 (unless (plot-bounds? above) (check-text above below)))
                (_ #t))
              (drop-right items 1) (cdr items))
    items))

(define (check-decimal-marks file rows columns)
  "Fail if a number in the COLUMNS of ROWS, from FILE, may have a mark of thousands."
  (let* ((cells (map (lambda (row) (map (lambda (i) (list-ref (row-cells row) i)) columns)) rows))
         (spell (number-speller file (concatenate cells))))
    (for-each (lambda (row cells) (for-each (lambda (cell) (spell (row-line row) cell)) cells))
              rows cells)))

(define (items->blocks items)
  "Group ITEMS, which are points, rows of text and separators, into blocks."
  (let next ((runs (runs (lambda (a b)
                           (and (pair? a) (pair? b) (adjoining? (point-line a) (point-line b))))
                         items))
             (break 'separator))
    (match runs
      (() '())
      (((and points ((? pair?) . _)) . runs) (cons (make-block break points) (next runs 'blank)))
      ((('separator) . runs) (next runs 'separator))
      (((text) . runs) (next runs (if (eq? break 'blank) text break))))))

(define (outline-rows file text)
  "Return the rows of TEXT, the table FILE."
  (text->rows file text (lambda (rows) (+ (count two-numbers? rows) (count all-numeric? rows)))))

(define (model-row file rows point?)
  (or (typical-row (filter point? rows))
      (fail #f "~a has no rows of two numbers, x and y" file)))

(define (rows->blocks file rows model columns headed?)
  (let ((items (classify file rows model columns headed?)))
    (check-decimal-marks file (filter-map (lambda (row item) (and (pair? item) row)) rows items)
                         columns)
    (items->blocks items)))

(define (headed-blocks file rows columns)
  "Return the blocks of points in ROWS of FILE, under a header that puts x and y in COLUMNS."
  (rows->blocks file rows (model-row file rows (lambda (row) (row->point row columns))) columns #t))

(define (warn-of-unread file header)
  "Warn if HEADER, a row of FILE, may name a coordinate of a further curve."
  (define (heading column) (list-ref (row-cells header) column))
  (match (list (axis-columns header "x") (y-columns header))
    (((_) (_)) #f)
    (((x . more-x) (y . more-y))
     (warn-user 'read-outline "~a:~a: the outline is read from the columns ~s and ~s, and ~s is left \
out; if that is of another curve, head each with X and Y" file (row-line header)
                (heading x) (heading y) (heading (first (append more-y more-x)))))))

(define (read-blocks file rows)
  "Return the blocks of points in ROWS, those of the table FILE."
  (match (find-header rows)
    (#f (let ((model (model-row file rows all-numeric?)))
          (rows->blocks file rows model (iota 2 (list-index numeric-cell? (row-cells model))) #f)))
    (header
     (warn-of-unread file header)
     (headed-blocks file (rows-under header rows) (named-axes header)))))
