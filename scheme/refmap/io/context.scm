;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What an experiment knows of the run that it is in, and what it leaves on record.

(define-module (refmap io context)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap io netcdf)
  #:export (current-context
            make-context
            context-name
            context-text
            context-given
            context-stages
            context-parameters
            context-results
            context-inputs
            with-entry
            note-parameter!
            note-result!
            overwrite-allowed?
            starting-afresh?
            quiet?
            experiment-threads
            input-file))

(define-record-type <context>
  (%make-context name text given stages search-path stored-inputs parameters results inputs)
  context?
  (name context-name)
  (text context-text)
  (given context-given)                 ;alist: a procedure from the default to the value
  (stages context-stages)               ;what the run was before it was resumed with changes
  (search-path context-search-path)     ;folders in which to look for input
  (stored-inputs context-stored-inputs) ;inputs of the run being reproduced
  (parameters context-parameters set-context-parameters!)
  (results context-results set-context-results!)
  (inputs context-inputs set-context-inputs!)) ;each (NAME DIGEST BYTES-OR-#f)

(define* (make-context #:key name text (given '()) (stages '()) (search-path '())
                       (stored-inputs '()))
  "Return the context of a run of the experiment NAME, whose program is TEXT."
  (%make-context name text given stages search-path stored-inputs '() '() '()))

;; The context of the experiment being run, or #f at the REPL or in a plain script.
(define current-context (make-parameter #f))

;; Whether files may be replaced without #:overwrite?.
(define overwrite-allowed? (make-parameter #f))

;; Whether what an earlier run left is to be dropped: --force, with no run to resume.
(define starting-afresh? (make-parameter #f))

;; Whether to keep progress and notices to ourselves.
(define quiet? (make-parameter #f))

;; The number given to --threads, or #f.
(define experiment-threads (make-parameter #f))

(define (with-entry alist key value)
  "Return ALIST with VALUE for KEY, in its old place or else at the end."
  (if (assoc key alist)
      (map (lambda (entry) (if (equal? (car entry) key) (cons key value) entry)) alist)
      (append alist (list (cons key value)))))

(define (note-parameter! context name value)
  "Put on record in CONTEXT that the parameter NAME has VALUE."
  (set-context-parameters! context (with-entry (context-parameters context) name value)))

(define (note-result! context name value)
  "Put on record in CONTEXT that the result NAME is VALUE."
  (set-context-results! context (with-entry (context-results context) name value)))

;;; Input files.

(define largest-stored-input (* 1024 1024))

(define (describe-input file)
  "Return the digest of FILE, and its bytes or #f if they are too many to store."
  (call-with-port (open-file file "rb")
    (lambda (port)
      (let next ((sum "") (chunks 0) (bytes #vu8()))
        (let ((chunk (get-bytevector-n port largest-stored-input)))
          (if (eof-object? chunk)
              (list sum (and (<= chunks 1) bytes))
              (next (digest (list sum chunk)) (+ chunks 1) chunk)))))))

(define (unpack-input name sum bytes)
  "Write BYTES, the stored input NAME with the digest SUM, under the current folder."
  (let ((file (in-vicinity (in-vicinity "inputs" (netcdf-name sum)) (basename name))))
    (make-folders (dirname file))
    (call-with-new-file 'input-file file #t
      (lambda (partial)
        (call-with-port (open-file partial "wb") (lambda (port) (put-bytevector port bytes)))))
    file))

(define (input-file name)
  "Return the name by which to open the input file NAME.  An experiment runs in its
output folder, so NAME is also looked for where `refmap run' was called, and then
beside the experiment.  The file goes on record in the run's datasets, from which
`refmap reproduce' takes it.  Outside an experiment, return NAME."
  (define context (current-context))
  (define (regular? file)
    (and (file-exists? file) (eq? (stat:type (stat file)) 'regular)))
  (define (own-output? file)
    (and (file-exists? file)
         (or (not (absolute-file-name? file))
             (string-prefix? (in-vicinity (getcwd) "") (canonicalize-path file)))))
  (define (search)
    (find regular? (if (absolute-file-name? name)
                       (list name)
                       (map (lambda (folder) (in-vicinity folder name))
                            (context-search-path context)))))
  (define (use file expected-sum)
    (let ((description (with-file-errors #f "read" file (lambda () (describe-input file)))))
      (when (and expected-sum (not (equal? expected-sum (car description))))
        (fail #f "~a has changed since the run that is being reproduced read it" file))
      (set-context-inputs! context (with-entry (context-inputs context) name description))
      file))
  (check-file-name 'input-file "the name" name)
  (match (and context (or (assoc name (context-stored-inputs context)) 'unknown))
    (#f name)
    ((_ sum (? bytevector? bytes)) (use (unpack-input name sum bytes) sum))
    ((_ sum #f) (use (or (search) name) sum))
    ('unknown
     (cond ((own-output? name) name)
           ((search) => (lambda (file) (use file #f)))
           (else name)))))
