;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Tables as spreadsheets and people write them.
;;;
;;; A table does not say how it is separated, so it is split in every usual way,
;;; and its reader keeps the split that makes the most sense to it.  Numbers are
;;; read with a decimal point or comma, but never by guessing.

(define-module (refmap io csv)
  #:use-module (ice-9 match)
  #:use-module (ice-9 receive)
  #:use-module (ice-9 regex)
  #:use-module (ice-9 string-fun)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap io text)
  #:export (read-table-text
            text->rows
            row?
            row-line
            row-cells
            row-separator
            with-cells
            cell->number
            numeric-cell?
            number-speller
            read-named-columns))

(define-record-type <row>
  (make-row line cells separator)
  row?
  (line row-line)
  (cells row-cells)                     ;trimmed strings, the last not empty
  (separator row-separator))

(define (with-cells row cells)
  "Return ROW with CELLS for its own."
  (make-row (row-line row) cells (row-separator row)))

;;; Rows

;; A space stands for any run of blanks.
(define separators '(#\tab #\; #\, #\| #\space))

(define blanks (char-set-adjoin char-set:whitespace #\xa0 #\x202f #\x200b #\xfeff))

(define (line-end text from)
  (or (string-index text #\newline from) (string-length text)))

(define (closing-quote text from)
  "Return the index in TEXT of the first double quote after FROM that is not doubled, or #f."
  (match (string-index text #\" from)
    (#f #f)
    (at (if (string-prefix? "\"\"" text 0 2 at) (closing-quote text (+ at 2)) at))))

(define (row-splitter separator)
  "Return a procedure of a text and an index, which splits the row that starts there into cells at
each SEPARATOR outside double quotes.  It returns the cells, and the index at which the row ends."
  (define delimiters (if (eqv? separator #\space) blanks (char-set separator #\newline)))
  (define inner-blanks (char-set-difference blanks delimiters))
  (define padding (if (eqv? separator #\space) (char-set-delete blanks #\newline) inner-blanks))
  (define (ends-cell? text from)
    (let ((at (string-skip text inner-blanks from)))
      (or (not at) (char-set-contains? delimiters (string-ref text at)))))
  (define (quoted-to text start)
    ;; A stray quote or a ditto mark must not take in the rows below it.
    (let ((close (and (eqv? (string-ref text start) #\") (closing-quote text (+ start 1)))))
      (and close
           (or (< close (line-end text start))
               (and (ends-cell? text (+ close 1))
                    (not (and (ends-cell? text (+ start 1))
                              (char-set-contains? delimiters (string-ref text (- close 1)))))))
           close)))
  (define (unquoted text start close)
    (string-replace-substring (substring text (+ start 1) close) "\"\"" "\""))
  (lambda (text from)
    (let next ((from from) (cells '()))
      (let ((start (or (string-skip text padding from) (string-length text))))
        (if (or (= start (string-length text)) (eqv? (string-ref text start) #\newline))
            (values (reverse (drop-while string-null? cells)) start)
            (let* ((close (quoted-to text start))
                   (after (if close (+ close 1) start))
                   (stop (or (string-index text delimiters after) (string-length text))))
              (next (if (string-prefix? (string separator) text 0 1 stop) (+ stop 1) stop)
                    (cons (string-append (if close (unquoted text start close) "")
                                         (string-trim-right (substring text after stop) blanks))
                          cells))))))))

(define spreadsheet-error (make-regexp "^#(N/A|[A-Z0/]+[!?]|##+[,;\t][^#])"))

(define (comment? line)
  (let ((text (string-trim line blanks)))
    (and (string-prefix? "#" text)
         (not (regexp-exec spreadsheet-error (string-filter char-set:ascii text))))))

(define (rows-by separator text)
  (define split-row (row-splitter separator))
  (let next ((from 0) (line 1) (rows '()))
    (if (>= from (string-length text))
        (reverse rows)
        (receive (cells end) (if (comment? (substring text from (line-end text from)))
                                 (values '() (line-end text from))
                                 (split-row text from))
          (next (+ end 1) (+ line 1 (string-count text #\newline from end))
                (if (null? cells) rows (cons (make-row line cells separator) rows)))))))

(define (warn-of-swallowed-rows file row)
  "Warn if a later line of a cell in ROW, of FILE, has numbers just where ROW has."
  (define (numbers cells)
    (filter-map (lambda (cell column) (and (numeric-cell? cell) column))
                cells (iota (length cells))))
  (define (like-row? line)
    (receive (cells _) ((row-splitter (row-separator row)) line 0)
      (and (pair? (numbers cells)) (equal? (numbers cells) (numbers (row-cells row))))))
  (when (any like-row? (append-map (lambda (cell) (cdr (string-split cell #\newline)))
                                   (row-cells row)))
    (warn-user 'refmap "~a:~a: a quoted cell here takes in a line that looks like a row; if it is \
one, close the quote above it" file (row-line row))))

(define (read-table-text file . options)
  "Return the text of the table FILE, with OPTIONS as for read-text-file.  What cannot be decoded
is left for the reader to refuse, if it matters."
  (apply read-text-file file #:tolerate (const #t) options))

(define (text->rows file text score)
  "Return the rows of TEXT, the table FILE, without blank ones and # comments.  Of the
ways to split it into cells, take the one whose rows have the highest SCORE."
  (let ((rows (cdr (reduce (lambda (split best) (if (> (car split) (car best)) split best))
                           #f
                           (map (lambda (separator)
                                  (let ((rows (rows-by separator text)))
                                    (cons (score rows) rows)))
                                separators)))))
    (for-each (lambda (row) (warn-of-swallowed-rows file row)) rows)
    rows))

;;; Numbers

(define (respell cell)
  "Return CELL with a decimal point and an ASCII minus, and without padding."
  (string-map (match-lambda (#\, #\.) (#\x2212 #\-) (char char))
              (string-trim-both cell blanks)))

(define number-characters (string->char-set "0123456789+-./eEdD"))

(define (cell->number cell)
  "Return the double that the string CELL spells, or #f.  A point or a comma is taken for a
decimal mark; number-speller tells whether that is safe."
  (let* ((text (respell cell))
         (number (and (string-every number-characters text)
                      (false-if-exception (string->number text)))))
    (and (finite-real? number) (exact->inexact number))))

(define (numeric-cell? cell)
  "Is the string CELL a finite number, with a decimal point or a decimal comma?"
  (->bool (cell->number cell)))

(define grouped (make-regexp "^[-+]?[1-9][0-9]{0,2}[.][0-9]{3}$"))

(define (maybe-thousands? cell)
  (regexp-exec grouped (respell cell)))

(define (number-speller file cells)
  "Return a procedure of a line number and a numeric cell of FILE that spells the
number as Scheme does.  CELLS, all the numeric ones, show whether the mark in a
number such as 1,400 or 1.400 is a decimal one; if they do not, it is an error."
  (define (decimal? mark)
    (any (lambda (cell) (and (string-index cell mark) (not (maybe-thousands? cell)))) cells))
  (let ((point? (decimal? #\.))
        (comma? (decimal? #\,)))
    (lambda (line cell)
      (let ((text (respell cell)))
        (when (and (if (string-index cell #\,) (or point? (not comma?)) comma?)
                   (maybe-thousands? cell))
          (fail #f "~a:~a: ~a is ambiguous: write ~a or ~a0" file line cell
                (string-delete #\. text) text))
        text))))

;;; Tables with a header

(define (heading->name heading names)
  "Return the one of NAMES that HEADING spells, perhaps in another case or with
spaces or underscores for hyphens, or #f."
  (define (plain text)
    (string-map (lambda (char) (if (memv char '(#\_ #\space #\newline)) #\- char))
                (string-downcase (string-normalize-nfkc (string-trim-both text blanks)))))
  (or (find (lambda (name) (string=? heading (symbol->string name))) names)
      (find (lambda (name) (string=? (plain heading) (plain (symbol->string name)))) names)))

(define remark-headings '(comment comments note notes remark remarks))

(define (header-names file header names)
  "Return for each column in HEADER, a row of FILE, one of NAMES, or #f if it has
no heading, or #t if it holds remarks."
  (let ((found
         (map (lambda (heading)
                (cond ((string-null? heading) #f)
                      ((heading->name heading names))
                      ((heading->name heading remark-headings) #t)
                      ((string-index heading undecodable-char)
                       (fail #f "~a:~a: a heading is not UTF-8: ~a"
                             file (row-line header) undecodable-advice))
                      (else (fail #f "~a:~a: there is no parameter ~s; ~a" file
                                  (row-line header) heading (suggestion heading names)))))
              (row-cells header))))
    (pair-for-each (match-lambda
                     ((name . later)
                      (when (and (symbol? name) (memq name later))
                        (fail #f "~a:~a: there are two columns for ~a"
                              file (row-line header) name))))
                   found)
    found))

(define (named-cells file row columns)
  "Return the cells of ROW, a row of FILE, that lie under a name in COLUMNS."
  (let next ((cells (row-cells row)) (columns columns))
    (match (list cells columns)
      ((() ((? boolean?) ...)) '())
      ((or (("" . cells) (#f . columns)) ((_ . cells) (#t . columns))) (next cells columns))
      (((cell . _) (or () (#f . _)))
       (fail #f "~a:~a: ~s is in a column without a heading; \
with decimal commas, separate the columns by semicolons" file (row-line row) cell))
      (((or () ("" . _)) columns)
       (fail #f "~a:~a: there is no value for ~a" file (row-line row) (find symbol? columns)))
      (((cell . cells) (name . columns))
       (when (string-index cell undecodable-char)
         (fail #f "~a:~a: the value of ~a is not UTF-8: ~a"
               file (row-line row) name undecodable-advice))
       (cons cell (next cells columns))))))

(define (read-named-columns file names text?)
  "Read the table FILE, whose header has some of the symbols NAMES, perhaps under
a title.  Return two values: those names in order, and the rows below, with a cell
for each.  Numbers are respelled for Scheme, unless a column's name is TEXT?."
  (define (known row)
    (count (lambda (cell) (heading->name cell names)) (row-cells row)))
  (define (merit row)
    (- (* 2 (known row)) (if (= (known row) (count (negate string-null?) (row-cells row))) 0 1)))
  (define (header-of rows)
    (reduce (lambda (row best) (if (> (merit row) (merit best)) row best))
            #f (take rows (min 20 (length rows)))))
  (let* ((rows (text->rows file (read-table-text file)
                           (lambda (rows) (if (null? rows) 0 (merit (header-of rows))))))
         (header (or (header-of rows) (fail #f "~a is empty" file))))
    (when (zero? (known header))
      (fail #f "~a:~a: the table needs a header that names parameters; ~a"
            file (row-line header) (suggestion (first (row-cells header)) names)))
    (let* ((columns (header-names file header names))
           (named (filter symbol? columns))
           (body (filter-map (lambda (row)
                               (and (not (equal? (row-cells row) (row-cells header)))
                                    (with-cells row (named-cells file row columns))))
                             (memq header rows)))
           (number? (lambda (cell name) (and (not (text? name)) (numeric-cell? cell) cell)))
           (spell (number-speller
                   file
                   (append-map (lambda (row) (filter-map number? (row-cells row) named)) body))))
      (when (null? body)
        (fail #f "~a:~a: there are no rows below the header" file (row-line header)))
      (values named
              (map (lambda (row)
                     (with-cells row
                                 (map (lambda (cell name)
                                        (if (number? cell name) (spell (row-line row) cell) cell))
                                      (row-cells row) named)))
                   body)))))
