;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Reading any NetCDF dataset, and writing small ones whole.

(define-module (refmap io dataset)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap io context)
  #:use-module (refmap io names)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io packing)
  #:use-module (refmap io provenance)
  #:export (dataset-ref
            dataset-variables
            dataset-dimensions
            dataset-attribute
            dataset-results
            write-dataset
            ;; For the rest of refmap.
            call-with-dataset
            given-name
            sample-dimension?
            filled-dimensions
            stored-results
            encode-variable
            variable-dimensions
            variable-definition
            variable-values))

;;; Reading.

(define (call-with-dataset who file use)
  "Call USE with the dataset FILE open for reading, on behalf of WHO."
  (check-file-name who "the file" file)
  (call-with-netcdf who (input-file file)
    (lambda (id)
      (check-format who file (netcdf-attributes id))
      (use id))))

(define (name? x)
  (or (symbol? x) (and (string? x) (not (string-null? x)))))

(define (check-name who what name)
  (check who what name name? "a symbol or a string"))

(define (given-name id variable)
  "Return the name that VARIABLE of the open file ID was given, if it is stored otherwise."
  (match (assoc-ref (netcdf-attributes id variable) "given_name")
    ((? string? name) name)
    (_ #f)))

(define (find-variable who id file name)
  "Return the name in the open FILE, ID, of the variable that the user calls NAME."
  (let ((variables (netcdf-variables id)))
    (or (find-name (check-name who "the variable" name) variables
                   (lambda (variable) (given-name id variable)))
        (fail who "~a has no variable ~a; ~a" file name (suggestion name variables)))))

(define (sample-dimension? name)
  "Is NAME, in the dataset of a run, the dimension of the samples of the probes or of a recorder?"
  (string-suffix? "_time" name))

(define (filled-dimensions id variable)
  "Return the dimensions of VARIABLE in the open file ID, less the spare room that a
running or killed run has left at their ends."
  (define (spare-room? dimension)
    (member dimension (string-tokenize (or (assoc-ref (netcdf-attributes id) "spare_room") ""))))
  (define (leading-count length filled?)
    (or (find (negate filled?) (iota length)) length))
  (map (match-lambda
         (((? (negate spare-room?) name) . length) (cons name length))
         (((? sample-dimension? name) . length)
          (let ((times (netcdf-read id name)))
            (cons name (leading-count length (lambda (i) (not (nan? (f64vector-ref times i))))))))
         ((name . length)
          (let ((names (read-block id (string-append name "_name")
                                   (map cdr (netcdf-dimensions id (string-append name "_name")))
                                   '(0 0))))
            (cons name (leading-count length (lambda (i) (name? (array-ref names i))))))))
       (netcdf-dimensions id variable)))

(define (reshape vector shape)
  "Return the elements of VECTOR, in row-major order, as an array of SHAPE."
  (match shape
    ((_) vector)
    (_ (let ((array (apply make-typed-array (array-type vector) *unspecified* shape)))
         (if (f64vector? vector)
             (bytevector-copy! vector 0 (shared-array-root array) 0 (bytevector-length vector))
             (array-copy! vector (shared-array-root array)))
         array))))

(define (split-text bytes count width)
  "Return the COUNT strings of WIDTH bytes in BYTES, as a vector."
  (list->vector (list-tabulate count
                               (lambda (i)
                                 (let ((piece (make-bytevector width)))
                                   (bytevector-copy! bytes (* i width) piece 0 width)
                                   (bytes->text piece))))))

(define* (read-block id variable count start #:optional (shape count))
  "Read COUNT from START of VARIABLE in the open file ID, as an array of SHAPE."
  (let ((values (netcdf-read id variable count start)))
    (if (netcdf-text? id variable)
        (match shape
          ((or () (_)) (bytes->text values))
          ((shape ... width) (reshape (split-text values (apply * shape) width) shape)))
        (begin (unpack! values id variable)
               (reshape values shape)))))

(define (read-variable id variable)
  "Return VARIABLE of the open file ID as dataset-ref does."
  (let ((count (map cdr (filled-dimensions id variable))))
    (read-block id variable count (map (const 0) count))))

(define/keywords (dataset-ref file variable #:key frame)
  "Read VARIABLE, a symbol or string, from the NetCDF FILE.  Numbers come as an f64
array with the variable's own dimensions, unpacked by any scale_factor and add_offset, and
NaN where values are missing; text comes as a string or an array of strings.  With
#:frame K, read only index K of the first dimension, which is usually time; -1 is the last."
  (call-with-dataset 'dataset-ref file
    (lambda (id)
      (let ((name (find-variable 'dataset-ref id file variable)))
        (match (and frame (map cdr (filled-dimensions id name)))
          (#f (read-variable id name))
          ((or () (0 . _)) (fail 'dataset-ref "~a in ~a has no frames" variable file))
          ((frames . shape)
           (check 'dataset-ref #:frame frame
                  (lambda (k) (and (integer? k) (<= (- frames) k (- frames 1))))
                  (simple-format #f "a whole number from ~a to ~a" (- frames) (- frames 1)))
           (read-block id name (cons 1 shape)
                       (cons (modulo (inexact->exact frame) frames) (map (const 0) shape))
                       shape)))))))

(define (dataset-variables file)
  "Return the names of the variables in the NetCDF FILE, as strings."
  (call-with-dataset 'dataset-variables file netcdf-variables))

(define (dataset-dimensions file variable)
  "Return the dimensions of the array that dataset-ref gives for VARIABLE in FILE, as an
alist from their names to their lengths."
  (call-with-dataset 'dataset-dimensions file
    (lambda (id)
      (let* ((name (find-variable 'dataset-dimensions id file variable))
             (dimensions (filled-dimensions id name)))
        (if (and (netcdf-text? id name) (pair? dimensions))
            (drop-right dimensions 1)
            dimensions)))))

(define/keywords (dataset-attribute file name #:key variable)
  "Return the attribute NAME of the NetCDF FILE, or of its #:variable: a string, a number
or a list of numbers.  Return #f if there is none."
  (call-with-dataset 'dataset-attribute file
    (lambda (id)
      (let ((attributes
             (netcdf-attributes
              id (and variable (find-variable 'dataset-attribute id file variable)))))
        (assoc-ref attributes (find-name (check-name 'dataset-attribute "the name" name)
                                         (map car attributes)))))))

(define (stored-results id)
  "Return the results that report! put in the open dataset ID, as an alist."
  (match (text->datum (assoc-ref (netcdf-attributes id) "results"))
    ((and results (((? symbol?) . _) ...)) results)
    (_ '())))

(define (dataset-results file)
  "Return the results that report! put in the dataset FILE, as an alist."
  (call-with-dataset 'dataset-results file stored-results))

;;; Writing.

(define (text? x)
  (or (string? x) (symbol? x) (boolean? x)))

(define (text-bytes x)
  (string->utf8 (match x (#t "true") (#f "false") (_ (object->string x display)))))

(define (flatten who name data rank)
  "Return the shape of DATA, nested lists or arrays of RANK, and a list of its elements."
  (cond ((and (array? data) (not (string? data))) (flatten who name (array->list data) rank))
        ((and (zero? rank) (or (real? data) (text? data))) (values '() (list data)))
        ((and (positive? rank) (pair? data) (list? data))
         (let ((parts (map (lambda (part)
                             (call-with-values (lambda () (flatten who name part (- rank 1)))
                               cons))
                           data)))
           (unless (every (lambda (part) (equal? (car part) (caar parts))) parts)
             (fail who "the rows of ~a differ in length" name))
           (values (cons (length data) (caar parts)) (append-map cdr parts))))
        (else (check who (simple-format #f "the data of ~a" name) data (const #f)
                     "numbers or text, not empty, nested once for each dimension"))))

(define (join-text elements width)
  "Return the bytevectors ELEMENTS in a row, each padded to WIDTH."
  (let ((bytes (make-bytevector (* width (length elements)) 0)))
    (for-each (lambda (element i)
                (bytevector-copy! element 0 bytes (* i width) (bytevector-length element)))
              elements (iota (length elements)))
    bytes))

(define (encode-attributes who attributes)
  (check who "attributes" attributes (match-lambda ((((? name?) . _) ...) #t) (_ #f))
         "an alist with symbols or strings for names")
  (define spell (name-speller (map car attributes)))
  (map (match-lambda
         ((name . value)
          (cons (spell name)
                (match value
                  ((? text?) (utf8->string (text-bytes value)))
                  ((or (? real?) ((? real?) ...) (? bytevector?)) value)
                  (_ (check who name value (const #f) "text, a number or a list of numbers"))))))
       attributes))

(define (variable-labels who variable)
  "Check the form of VARIABLE, as write-dataset takes it, and list its name and its dimensions'."
  (match variable
    (((? name? label) ((? name? dimension-labels) ...) _ . _) (cons label dimension-labels))
    (_ (check who "a variable" variable (const #f)
              "a list (NAME (DIMENSION ...) DATA (ATTRIBUTE . VALUE) ...)"))))

(define* (encode-variable who variable #:key (spell netcdf-name) (taken '()))
  "Check VARIABLE, as write-dataset takes it, and return it ready for a file.  SPELL gives the
names in the file; that of the length of text is none of those TAKEN."
  (match-let (((label . dimension-labels) (variable-labels who variable))
              ((_ _ data . attributes) variable))
    (define-values (shape elements) (flatten who label data (length dimension-labels)))
    (define name (spell label))
    (define dimensions (map cons (map spell dimension-labels) shape))
    (define (encoded type dimensions values . defaults)
      (list dimensions
            (cons* name type (map car dimensions)
                   (delete-duplicates
                    `(,@(encode-attributes who attributes)
                      ("long_name" . ,(name->string label))
                      ,@(if (equal? name (name->string label))
                            '()
                            `(("given_name" . ,(name->string label))))
                      ,@defaults)
                    (lambda (a b) (string=? (car a) (car b)))))
            values))
    (if (every real? elements)
        (apply encoded 'double dimensions (list->f64vector elements) '("units" . "1")
               (if (and (assoc name dimensions) (not (any nan? elements)))
                   '()
                   '(("_FillValue" . +nan.0))))
        (let* ((texts (map text-bytes elements))
               (width (fold max 1 (map bytevector-length texts)))
               (length-name (unused-name (string-append name "_length") taken)))
          (encoded 'char `(,@dimensions (,length-name . ,width))
                   (join-text texts width) '("_Encoding" . "utf-8"))))))

(define (variable-dimensions encoded)
  "Return the dimensions of the ENCODED variable, as an alist of lengths."
  (first encoded))

(define (variable-definition encoded)
  "Return the ENCODED variable as create-netcdf takes it."
  (second encoded))

(define (variable-values encoded)
  "Return the values of the ENCODED variable, as netcdf-write takes them."
  (third encoded))

(define (shared-dimensions variables)
  "Return the dimensions of the encoded VARIABLES, which must agree on their lengths."
  (let ((dimensions (delete-duplicates (append-map variable-dimensions variables))))
    (for-each (match-lambda
                ((name . length)
                 (unless (= length (assoc-ref dimensions name))
                   (fail 'write-dataset "the dimension ~a has length ~a in one place, ~a in another"
                         name (assoc-ref dimensions name) length))))
              dimensions)
    dimensions))

(define/keywords (write-dataset file variables #:key (attributes '()) overwrite?)
  "Write VARIABLES to the new NetCDF FILE, such as a table that an experiment has made.
Each is a list (NAME (DIMENSION ...) DATA (ATTRIBUTE . VALUE) ...).  DATA holds numbers
or text, as an array or as lists nested once for each dimension.  A variable named like
its dimension is that dimension's coordinate.  #:attributes is an alist for the file."
  (check-file-name 'write-dataset "the file" file)
  (let* ((labels (append-map (lambda (variable) (variable-labels 'write-dataset variable))
                             (check 'write-dataset "the variables" variables list? "a list")))
         (spell (name-speller labels))
         (taken (map spell labels))
         (encoded (map (lambda (variable)
                         (encode-variable 'write-dataset variable #:spell spell #:taken taken))
                       variables))
         (definitions (map variable-definition encoded))
         (dimensions (shared-dimensions encoded))
         (attributes `(("Conventions" . "CF-1.8")
                       ,@(format-attributes "table")
                       ("dataset_name" . ,file)
                       ,@(provenance-attributes)
                       ,@(encode-attributes 'write-dataset attributes))))
    (pair-for-each (match-lambda
                     (((name . _) . rest)
                      (when (assoc name rest)
                        (fail 'write-dataset "two variables are called ~a" name))))
                   definitions)
    (call-with-new-file 'write-dataset file (or overwrite? (overwrite-allowed?))
      (lambda (partial)
        (create-netcdf partial dimensions definitions attributes
          (lambda (id)
            (for-each (lambda (definition variable)
                        (netcdf-write id (car definition) (variable-values variable)))
                      definitions encoded)))))))
