;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Tables with several curves side by side, as a digitiser saves them under X,Y,X,Y.

(define-module (refmap io outline-curves)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io csv)
  #:use-module (refmap io outline-blocks)
  #:export (curve-tables))

;;; Headings

(define side "(upper|lower|up|low|top|bottom|suction|pressure|inner|outer|left|right|u|l)")
(define label (string-append "([-_ .0-9]|" side ")*"))
(define axis-heading (make-regexp (string-append "^" label "([xyz])" label "([/([].*)?$")))

(define (heading-axis cell)
  "If CELL heads a coordinate, as X, y2, x_upper or Lower y (mm) does, list its letter and its unit."
  (and=> (regexp-exec axis-heading (string-downcase (string-filter char-set:ascii cell)))
         (lambda (found)
           (list (match:substring found 3)
                 ;; Some programs tell equal headings apart by a number at the end.
                 (string-trim-right (or (match:substring found 6) "")
                                    (char-set-adjoin char-set:digit #\. #\_ #\space))))))

(define (column-pairs row)
  "List the columns of x and y of each curve that ROW heads.  Curves may share a column of x."
  (define axes (map heading-axis (row-cells row)))
  (define (columns letter)
    (match (assoc letter (delete #f axes))
      (#f '())
      (axis (filter-map (lambda (other column) (and (equal? other axis) column))
                        axes (iota (length axes))))))
  (let ((xs (columns "x"))
        (ys (match (columns "y") (() (columns "z")) (ys ys))))
    (cond ((null? xs) '())
          ((= (length xs) (length ys)) (zip xs ys))
          (else (map (lambda (y) (list (or (find (lambda (x) (< x y)) (reverse xs)) (first xs)) y))
                     ys)))))

;;; Rows

(define (cells-in row columns)
  "List the cells of ROW in COLUMNS, with an empty one for the NaN that pads a short curve."
  (map (lambda (column)
         (let ((cell (if (< column (length (row-cells row))) (list-ref (row-cells row) column) "")))
           (if (member cell '("NaN" "nan" "NA")) "" cell)))
       columns))

(define (has-point? row columns)
  (every numeric-cell? (cells-in row columns)))

(define (shared-x? columns pairs)
  (assv (first columns) (delq columns pairs)))

(define (in-use? body pairs columns)
  "Has a row of points in BODY a number in COLUMNS, which is one of PAIRS, that no other pair has?"
  (any (lambda (row)
         (and (any (lambda (pair) (has-point? row pair)) pairs)
              (any numeric-cell?
                   (cells-in row (if (shared-x? columns pairs) (cdr columns) columns)))))
       body))

(define (curve-rows file body pairs columns)
  "Return the rows of BODY, from FILE, cut down to COLUMNS, which is one of PAIRS."
  (filter-map (lambda (row)
                (match (cells-in row columns)
                  (("" "") #f)
                  ((and cells (or (_ "") ("" _)))
                   (cond ((and (shared-x? columns pairs) (string-null? (second cells))) #f)
                         ((any (lambda (pair) (has-point? row pair)) pairs)
                          (refuse-row file (with-cells row cells)))
                         (else (with-cells row (delete "" cells)))))
                  (cells (with-cells row cells))))
              body))

(define (check-aligned file header body)
  "Fail if a row of BODY, from FILE, has too few cells to tell their columns under HEADER."
  (when (eqv? (row-separator header) #\space)
    (for-each (lambda (row)
                (when (and (every numeric-cell? (row-cells row))
                           (< (length (row-cells row)) (length (row-cells header))))
                  (fail #f "~a:~a: it is not clear to which curve these numbers belong; separate \
the columns by commas or tabs" file (row-line row))))
              body)))

(define (curve-tables file rows)
  "If ROWS, of FILE, hold curves side by side, list the blocks of each; otherwise return #f."
  (define (table header)
    (let* ((pairs (column-pairs header))
           (body (rows-under header rows))
           (used (filter (lambda (pair) (in-use? body pairs pair)) pairs)))
      (and (pair? used) (pair? (delq (first pairs) used))
           (begin
             (check-aligned file header body)
             (map (lambda (columns)
                    (headed-blocks file (curve-rows file body pairs columns) '(0 1)))
                  used)))))
  (any table (reverse (rows-above-points rows))))
