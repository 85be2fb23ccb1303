;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A dataset's variables as rows of a table, whatever their dimensions.

(define-module (refmap plot table)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io dataset)
  #:use-module (refmap io names)
  #:use-module (refmap io netcdf)
  #:use-module (refmap plot axes)
  #:export (plain-name
            variable-names
            has-variable?
            check-variable
            dimension-names
            selected-names
            dataset-list
            dataset-rows
            row-ref
            cell->string
            describe-row
            select-rows
            group-rows
            variable-label))

(define (plain-name name)
  "Return NAME, a string or a symbol, as a symbol with - for _."
  (string->symbol (string-map (lambda (char) (if (char=? char #\_) #\- char))
                              (name->string name))))

(define (stored->plain id name)
  "Return the plain form of the name that was given to what the open file ID calls NAME."
  (plain-name (or (and (member name (netcdf-variables id)) (given-name id name)) name)))

(define (variable-names file)
  "List the plain names of the variables in the dataset FILE."
  (call-with-dataset 'dataset-variables file
    (lambda (id) (map (lambda (name) (stored->plain id name)) (netcdf-variables id)))))

(define (has-variable? file name)
  "Does the dataset FILE have the variable with the plain NAME?"
  (and (memq name (variable-names file)) #t))

(define (known-name file name)
  "Return the plain name of the variable of the dataset FILE that NAME means, or else of NAME."
  (call-with-dataset #f file
    (lambda (id)
      (stored->plain id (or (find-name name (netcdf-variables id)
                                       (lambda (variable) (given-name id variable)))
                            name)))))

(define (check-variable who file name)
  "Return the plain form of NAME, which WHO needs to be a variable of the dataset FILE."
  (let ((known (known-name file name)))
    (unless (has-variable? file known)
      (fail who "~a has no variable ~a; ~a" file name (suggestion name (variable-names file))))
    known))

(define (dimension-names file name)
  "List the plain names of the dimensions of the variable NAME in the dataset FILE."
  (map (lambda (dimension) (known-name file (car dimension))) (dataset-dimensions file name)))

(define (selected-names file where)
  "List the plain names of the keys of WHERE, an alist that picks rows of the dataset FILE."
  (map (lambda (selection) (known-name file (car selection))) where))

(define (dataset-list file name)
  "Return the one-dimensional variable NAME of the dataset FILE as a list."
  (array->list (dataset-ref file name)))

(define (dataset-rows file name others)
  "Return a row for each value of the variable NAME in the dataset FILE.  A row is an
alist that gives NAME, the place on each of its dimensions, and each of the variables
OTHERS that has one value there."
  (define dimensions (dimension-names file name))
  (define (column variable)
    (and (has-variable? file variable)
         (let ((own (dimension-names file variable))
               (data (dataset-ref file variable)))
           (and (lset<= eq? own dimensions)
                (lambda (place)
                  (if (string? data)
                      data
                      (apply array-ref data (map (lambda (d) (assq-ref place d)) own))))))))
  (define (axis dimension)
    (or (column dimension)
        (column (symbol-append dimension '-name))
        (lambda (place) (assq-ref place dimension))))
  ;; NAME's size is taken first, since a dataset grows while its run goes on.
  (let* ((places (fold-right (match-lambda*
                               ((dimension (_ . size) places)
                                (append-map (lambda (index)
                                              (map (lambda (place) (acons dimension index place))
                                                   places))
                                            (iota size))))
                             '(()) dimensions (dataset-dimensions file name)))
         (columns (filter cdr (append (map (lambda (d) (cons d (axis d))) dimensions)
                                      (map (lambda (v) (cons v (column v)))
                                           (lset-difference eq? (cons name others)
                                                            dimensions))))))
    (map (lambda (place)
           (map (match-lambda ((key . value) (cons key (value place)))) columns))
         places)))

(define (row-ref name)
  "Return the procedure that gives a row's value of NAME, or #f."
  (lambda (row) (assq-ref row name)))

(define (cell->string value)
  "Return VALUE, of a table, as text for a label."
  (if (finite-real? value) (short-number value) (object->string value display)))

(define (describe-row row names)
  "Return the values of NAMES in ROW, as text for a label."
  (string-join (map (lambda (name)
                      (match (assq-ref row name)
                        ((? string? value) value)
                        (value (simple-format #f "~a = ~a" name (cell->string value)))))
                    names)
               ", "))

(define (same-cell? wanted value)
  "Is VALUE, of a table, what was WANTED, allowing for rounding?"
  (if (and (real? wanted) (real? value))
      (<= (abs (- wanted value)) (* 1e-3 (abs wanted)))
      (string=? (cell->string wanted) (cell->string value))))

(define (select-rows who file name others where)
  "Return those of (dataset-rows FILE NAME OTHERS) that have the values in WHERE, an
alist that was given to WHO."
  (check who "#:where" where (lambda (x) (and (list? x) (every pair? x)))
         "a list of pairs, such as '((aspect . 5))")
  (fold (match-lambda*
          ((key (_ . wanted) rows)
           (let ((value (row-ref key)))
             (unless (every value rows)
               (fail who "~a does not depend on ~a; ~a"
                     name key (suggestion key (dimension-names file name))))
             (match (filter (lambda (row) (same-cell? wanted (value row))) rows)
               (() (fail who "~a has nothing at ~a = ~a; choose from ~a" file key wanted
                         (string-join (map (compose cell->string value car)
                                           (group-rows rows (list key)))
                                      ", ")))
               (rows rows)))))
        (dataset-rows file name (append (selected-names file where) others))
        (selected-names file where) where))

(define (group-rows rows names)
  "Split ROWS into lists that agree in the values of NAMES, keeping their order."
  (let ((groups (make-hash-table))
        (keys '()))
    (for-each (lambda (row)
                (let* ((key (map (lambda (name) (assq-ref row name)) names))
                       (group (hash-ref groups key '())))
                  (when (null? group) (set! keys (cons key keys)))
                  (hash-set! groups key (cons row group))))
              rows)
    (map (lambda (key) (reverse (hash-ref groups key))) (reverse keys))))

(define (variable-label name)
  "Return the label of an axis that shows the variable with the plain NAME."
  (match name
    ('re "Reynolds number Re")
    ('mass-ratio "mass ratio μ")
    ('vorticity "vorticity ω")
    ('probe-time "time")
    (_ (string-map (lambda (char) (if (char=? char #\-) #\space char)) (symbol->string name)))))
