;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A table of times and values that grows by a row at a time.

(define-module (refmap model series)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:export (make-series
            series-length
            series-width
            extend-series!
            series-ref
            series-block
            series->numbers
            numbers->series))

;; A row is a time and its values.  NUMBERS holds the rows in turn, and then spare room.
(define-record-type <series>
  (%make-series width length numbers)
  series?
  (width %series-width set-series-width!)
  (length %series-length set-series-length!)
  (numbers series-numbers set-series-numbers!))

(define (make-series)
  "Return a series with no rows."
  (%make-series 0 0 #f64()))

(define (series-length series)
  "Return the number of rows in SERIES."
  (%series-length series))

(define (series-width series)
  "Return the length of the lists that SERIES holds, or 0 if it holds plain numbers or nothing."
  (%series-width series))

(define (row-size width)
  (+ 1 (max 1 width)))

(define (resized numbers count)
  (let ((copy (make-f64vector count 0.)))
    (bytevector-copy! numbers 0 copy 0 (min (bytevector-length numbers) (bytevector-length copy)))
    copy))

(define (extend-series! series time value)
  "Add to SERIES a row for TIME and VALUE, a number or a list, which must be like those before."
  (let* ((width (if (list? value) (length value) 0))
         (start (* (series-length series) (row-size width)))
         (end (+ start (row-size width))))
    (when (> end (f64vector-length (series-numbers series)))
      (set-series-numbers! series (resized (series-numbers series) (* 2 end))))
    (for-each (lambda (x index) (f64vector-set! (series-numbers series) index x))
              (cons time (if (list? value) value (list value))) (iota (row-size width) start))
    (set-series-width! series width)
    (set-series-length! series (+ (series-length series) 1))))

(define (series-ref series row column)
  "Return the entry of SERIES in ROW and COLUMN.  The times are column 0."
  (f64vector-ref (series-numbers series) (+ column (* row (row-size (series-width series))))))

(define (series-block series first-row first-column columns)
  "Return as an f64vector so many COLUMNS of SERIES from FIRST-COLUMN, row by row from FIRST-ROW."
  (let ((block (make-f64vector (* columns (- (series-length series) first-row)))))
    (do ((k 0 (+ k 1))) ((= k (f64vector-length block)) block)
      (f64vector-set! block k (series-ref series (+ first-row (quotient k columns))
                                          (+ first-column (remainder k columns)))))))

(define (series->numbers series)
  "Return SERIES as an f64vector: its rows, and then its width."
  (let* ((count (* (series-length series) (row-size (series-width series))))
         (numbers (resized (series-numbers series) (+ count 1))))
    (f64vector-set! numbers count (series-width series))
    numbers))

(define (numbers->series numbers)
  "Return the series that series->numbers made NUMBERS of, or #f if they cannot be one."
  (let* ((count (- (f64vector-length numbers) 1))
         (width (and (>= count 0) (f64vector-ref numbers count))))
    (and (integer? width) (<= 0 width count) (zero? (remainder count (row-size width)))
         (let ((width (inexact->exact width)))
           (%make-series width (/ count (row-size width)) (resized numbers count))))))
