;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; NetCDF files, by the names of their dimensions, variables and attributes.
;;;
;;; refmap writes the classic formats.  They have no locks and no index to corrupt:
;;; a record is appended, and only then counted in the header.  Whatever else
;;; changes is written to a new file that takes the old one's place.

(define-module (refmap io netcdf)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 iconv)
  #:use-module (ice-9 match)
  #:use-module (ice-9 threads)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap config)
  #:use-module (refmap io names)
  #:re-export (netcdf-name)
  #:export (descriptor-folder
            call-with-netcdf
            append-to-netcdf
            create-netcdf
            netcdf-variables
            netcdf-type
            netcdf-text?
            netcdf-dimensions
            netcdf-attributes
            netcdf-read
            netcdf-write
            as-stored
            bytes->text
            digest))

(eval-when (expand load eval)
  (load-extension (extension-file "librefmap") "refmap_init_netcdf"))

(define (bytes->text bytes)
  "Decode BYTES, which are UTF-8 padded with zeros."
  (string-trim-right (bytevector->string bytes "UTF-8" 'substitute) #\nul))

(define (as-stored type values)
  "Return VALUES as they would be read back from a variable of TYPE."
  (if (eq? type 'float)
      (list->f64vector (f32vector->list (list->f32vector (f64vector->list values))))
      values))

(define (digest items)
  "Return a string of 16 digits that sums up ITEMS: f64vectors, bytevectors and strings."
  (string-pad (number->string
               (fold (lambda (item sum)
                       (%extend-digest sum (if (string? item) (string->utf8 item) item)))
                     0 items)
               16)
              16 #\0))

;;; Opening.

;; The library is not safe for threads.
(define library-lock (make-recursive-mutex))

(define descriptor-folder (make-parameter "/dev/fd"))

(define (library-name port)
  "Return the name by which the library is to open the file behind PORT.  That is its descriptor,
where the system has names for those: the library would take some real names for URLs or Windows
paths, and the real name may pass to another file at any moment."
  (let ((name (in-vicinity (descriptor-folder) (number->string (fileno port)))))
    ;; On some systems, what is opened by that name shares the position of PORT.
    (seek port 0 SEEK_SET)
    (if (file-exists? name) name (canonicalize-path (port-filename port)))))

(define* (call-with-id port open use #:key written?)
  "Call USE with the id that OPEN returns for the file behind PORT."
  (with-mutex library-lock
    (let ((id (open (library-name port))))
      (dynamic-wind
        (const #t)
        (lambda ()
          (call-with-values (lambda () (use id))
            (lambda results
              (when written?
                (%finish id)
                (set! id #f))
              (apply values results))))
        (lambda () (when id (%abandon id)))))))

(define (call-with-descriptor file flags use)
  "Call USE with a port on FILE, opened with FLAGS, and close it however USE ends."
  (let ((port (open file (logior flags O_CLOEXEC O_NONBLOCK))))
    (dynamic-wind (const #t) (lambda () (use port)) (lambda () (close-port port)))))

(define* (call-with-netcdf who file use #:key (action "read"))
  "Call USE with FILE open for reading.  A failure says that WHO cannot do ACTION to it."
  (define (open-for-reading name)
    (catch 'netcdf-error
      (lambda () (%open-to-read name))
      (lambda (key cause)
        (fail who "~a is not a NetCDF file, or it is truncated or damaged (~a)" file cause))))
  (with-file-errors who action file
    (lambda ()
      (call-with-descriptor file O_RDONLY
        (lambda (port)
          (unless (eq? (stat:type (stat port)) 'regular)
            (fail who "cannot read ~a: it is a ~a, not a file" file (stat:type (stat port))))
          (call-with-id port open-for-reading
            (lambda (id)
              (let ((size (stat:size (stat port))))
                (when (< size (%least-size id))
                  (fail who "~a is truncated: it has ~a of its ~a bytes"
                        file size (%least-size id))))
              (use id))))))))

(define (append-to-netcdf who file write-to)
  "Call WRITE-TO with FILE open for writing.  Records that it adds are counted once
they are all there; if the disk fills first, the file is put back as it was."
  (with-file-errors who "write" file
    (lambda ()
      (call-with-descriptor file O_RDWR
        (lambda (port)
          (setvbuf port 'none)
          (let ((size (stat:size (stat port)))
                (magic-and-count (get-bytevector-n port 8))
                (done? #f))
            (dynamic-wind
              (const #t)
              (lambda ()
                (call-with-id port (lambda (name) (%open-to-append name size))
                              write-to #:written? #t)
                (set! done? #t))
              (lambda ()
                (unless done?
                  (seek port 0 SEEK_SET)
                  (put-bytevector port magic-and-count)
                  (truncate-file port size))))))))))

;;; Defining.

(define (put-attributes id variable attributes)
  (define (int? x) (and (exact-integer? x) (< (abs x) (expt 2 31))))
  (define (fill-value? name)
    (and variable (string=? name "_FillValue") (memq (%type id variable) '(float double))))
  (for-each (match-lambda
              ((name . value)
               ;; A fill value must have its variable's type, and NetCDF 4.10 sees to that.
               (define (put type values)
                 (%put-attribute id variable name
                                 (if (and (fill-value? name) (memq type '(int double)))
                                     (%type id variable)
                                     type)
                                 values))
               (match value
                 ((? string?) (put 'char (string->utf8 value)))
                 ((? f64vector?) (put 'double value))
                 ((? bytevector?) (put 'byte value))
                 ((? int?) (put 'int (f64vector value)))
                 ((? real?) (put 'double (f64vector value)))
                 (((? real?) ...) (put 'double (list->f64vector value))))))
            attributes))

(define* (create-netcdf file dimensions variables attributes write-to #:key large?)
  "Make the empty FILE a NetCDF file, and call WRITE-TO with it to write every value.
DIMENSIONS is an alist of lengths, with #f for that of records.  Each of VARIABLES is
(NAME TYPE DIMENSION-NAMES . ATTRIBUTES), where TYPE is double, float or char.
Attributes are alists of strings, numbers, lists of numbers and bytevectors.  The
format is 64-bit offset, which every reader knows, or if LARGE?, 64-bit data."
  (call-with-descriptor file O_RDWR
    (lambda (port)
      (call-with-id port (lambda (name) (%create name large?))
        (lambda (id)
          (for-each (match-lambda ((name . length) (%define-dimension id name length)))
                    dimensions)
          (for-each (match-lambda
                      ((name type dimension-names . attributes)
                       (%define-variable id name type dimension-names)
                       (put-attributes id name attributes)))
                    variables)
          (put-attributes id #f attributes)
          (%end-definitions id)
          (write-to id))
        #:written? #t))))

;;; Contents of an open file.

(define (netcdf-variables id)
  "Return the names of the variables in the open file ID."
  (%variables id))

(define (netcdf-type id variable)
  "Return the type of VARIABLE in the open file ID: byte, char, short, int, float or double, or
#f for one that the classic formats lack."
  (%type id variable))

(define (netcdf-text? id variable)
  "Does VARIABLE of the open file ID hold text?"
  (eq? (%type id variable) 'char))

(define (netcdf-dimensions id variable)
  "Return the dimensions of VARIABLE in the open file ID, as an alist of lengths."
  (%dimensions id variable))

(define* (netcdf-attributes id #:optional variable)
  "Return the attributes of the open file ID, or of its VARIABLE, as an alist."
  (define (one-or-all numbers)
    (match numbers ((number) number) (_ numbers)))
  (map (match-lambda
         ((name 'char . bytes) (cons name (bytes->text bytes)))
         ((name 'byte . bytes) (cons name bytes))
         ((name 'int . values)
          (cons name (one-or-all (map inexact->exact (f64vector->list values)))))
         ((name 'double . values) (cons name (one-or-all (f64vector->list values)))))
       (%attributes id variable)))

(define (whole-count id variable)
  (map cdr (%dimensions id variable)))

(define* (netcdf-read id variable #:optional
                      (count (whole-count id variable)) (start (map (const 0) count)))
  "Return the block of VARIABLE in the open file ID that spans COUNT from START, by
default all of it: an f64vector, or a bytevector of text."
  (%read id variable start count))

(define* (netcdf-write id variable values #:optional
                       (count (whole-count id variable)) (start (map (const 0) count)))
  "Write VALUES where netcdf-read would read them."
  (%write id variable start count values))
