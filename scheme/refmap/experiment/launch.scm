;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Running an experiment in a folder: afresh, or from where it stopped.

(define-module (refmap experiment launch)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base edition)
  #:use-module (refmap base errors)
  #:use-module (refmap base files)
  #:use-module (refmap experiment parameters)
  #:use-module (refmap experiment program)
  #:use-module (refmap io context)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io provenance)
  #:use-module ((refmap model grid) #:select (grid-refinement))
  #:use-module (refmap run former-sharp)
  #:use-module (refmap run interrupts)
  #:use-module (refmap run run-folder)
  #:use-module (refmap run status-file)
  #:export (latest-numbered-folder
            make-numbered-folder
            launch-experiment))

;;; Folders under runs/.

(define (numbered-folder name number)
  (let ((digits (number->string number)))
    (string-append "runs/" name "-" (string-pad digits (max 3 (string-length digits)) #\0))))

(define (latest-run-number name)
  (define prefix (string-append name "-"))
  (define (number-of entry)
    (let ((digits (and (string-prefix? prefix entry) (string-drop entry (string-length prefix)))))
      (and digits (string-every (string->char-set "0123456789") digits) (string->number digits))))
  (fold max 0 (filter-map number-of (or (scandir "runs") '()))))

(define (latest-numbered-folder name)
  "Return the last of the folders runs/NAME-001, runs/NAME-002 and so on, or #f."
  (match (latest-run-number name)
    (0 #f)
    (number (numbered-folder name number))))

(define (make-numbered-folder name)
  "Create the next of the folders runs/NAME-001, runs/NAME-002 and so on, and return it.
Runs that start together get one each."
  (make-folders "runs")
  (let try ((number (+ (latest-run-number name) 1)))
    (let ((folder (numbered-folder name number)))
      (with-file-errors #f "create the folder" folder
        (lambda ()
          (catch 'system-error
            (lambda () (mkdir folder) folder)
            (lambda error
              (if (= (system-error-errno error) EEXIST)
                  (try (+ number 1))
                  (apply throw error)))))))))

;;; What has changed since the run on record.

(define (same-value? a b)
  (cond ((and (real? a) (real? b)) (eqv? (exact->inexact a) (exact->inexact b)))
        ((and (pair? a) (pair? b))
         (and (same-value? (car a) (car b)) (same-value? (cdr a) (cdr b))))
        (else (equal? a b))))

(define (parameter-changes old new)
  "Return (NAME OLD NEW) for each parameter on which the alists OLD and NEW disagree."
  (filter-map (match-lambda
                ((name . value)
                 (match (assq name old)
                   ((_ . before) (and (not (same-value? before value)) (list name before value)))
                   (#f #f))))
              new))

(define (text-changes old new)
  "Return a list of the first change from the program OLD to NEW, if they differ."
  (let next ((old (string-split old #\newline)) (new (string-split new #\newline)) (number 1))
    (define (first-line lines) (if (null? lines) "" (string-trim-right (car lines))))
    (define (rest-lines lines) (if (null? lines) '() (cdr lines)))
    (cond ((and (null? old) (null? new)) '())
          ((string=? (first-line old) (first-line new))
           (next (rest-lines old) (rest-lines new) (+ number 1)))
          (else `((,(simple-format #f "line ~a of the experiment" number)
                   ,(first-line old) ,(first-line new)))))))

(define (last-checkpoint folder)
  "Return what the last checkpoint in FOLDER says of its run! call, as an alist, or #f."
  (match (checkpointed-calls folder)
    (() #f)
    ((_ ... call)
     (let ((attributes (call-with-netcdf #f (checkpoint-file folder call) netcdf-attributes)))
       (match (text->datum (assoc-ref attributes "run_state"))
         ((and state ((_ . _) ...)) (acons 'call call state))
         (_ #f))))))

(define (review-changes folder record experiment assigned force?)
  "Compare EXPERIMENT and its ASSIGNED parameters with the RECORD in FOLDER, and unless FORCE?
refuse any change but that of an end time.  Return three values: whether anything has changed,
the changes to parameters that are taken for end times, and the stages of the run so far."
  (define checkpoint (last-checkpoint folder))
  (define (named-until? change) (eq? (car change) 'until))
  (define end-time?
    (match-lambda
      ((_ (? real? old) (? real?)) (and checkpoint (same-value? old (assq-ref checkpoint 'until))))
      (_ #f)))
  (define changes (append (parameter-changes (assq-ref record 'parameters) assigned)
                          (text-changes (assq-ref record 'text) (experiment-text experiment))))
  (define-values (end-times others) (partition end-time? (remove named-until? changes)))
  (define (stage)
    (list (assq-ref record 'text)
          (assq-ref record 'parameters)
          (and (not (eq? (assq-ref record 'status) 'done))
               (cons (assq-ref checkpoint 'call) (assq-ref checkpoint 'steps)))))
  (when (and (pair? others) (not force?))
    (refuse-changes others))
  (values (pair? changes)
          (if force? '() end-times)
          (append (assq-ref record 'stages)
                  (if (and checkpoint (pair? changes)) (list (stage)) '()))))

;;; Launching.

(define (holds-output? folder)
  "Does FOLDER hold anything but a record and hidden files?"
  (any (lambda (name) (not (or (string-prefix? "." name) (string=? name "run.record"))))
       (scandir folder)))

(define (record-to-resume folder resume? force?)
  "Return the record of the run in FOLDER if it is to be resumed.  Otherwise clear the way for
a new run, as far as FORCE? allows, and return #f."
  (let* ((record (read-run-record folder))
         (checkpoints (checkpointed-calls folder))
         (used? (or (pair? checkpoints)
                    (and (file-exists? (run-record-file folder))
                         (or (holds-output? folder)
                             (not record)
                             (eq? (assq-ref record 'status) 'done))))))
    (cond ((not used?) #f)
          ((and resume? record) record)
          (force? (for-each (lambda (call) (delete-file (checkpoint-file folder call))) checkpoints)
                  #f)
          (resume? (fail #f "cannot resume: ~a is missing or damaged; --force starts again"
                         (run-record-file folder)))
          (else
           (fail #f "~a holds a run already; ~a" folder
                 "go on with --resume, overwrite it with --force, or choose another folder")))))

(define (experiment-to-resume folder experiment)
  "Return EXPERIMENT as it was when the run in FOLDER began, if one has, however little it did."
  (match (read-run-record folder)
    (#f experiment)
    (record
     (unless (assq 'edition record)
       (warn-of-former-sharp 'refmap folder (list folder)))
     (experiment-as-begun experiment (recorded-edition folder (assq-ref record 'edition))
                          (assq-ref record 'text)))))

(define (call-in-folder folder thunk)
  (let ((previous (getcwd)))
    (dynamic-wind (lambda () (chdir folder)) thunk (lambda () (chdir previous)))))

(define (evaluate-whole experiment run-folder names)
  "Run EXPERIMENT, which must turn out to have the parameters NAMES, to its end."
  (call-with-signal-handler
   (lambda (signal)
     (set-run-folder-interruption! run-folder signal)
     (raise-interrupt "interrupted"))
   (lambda ()
     (catch 'quit
       (lambda () (evaluate-experiment experiment))
       (lambda (key . arguments)
         (match arguments
           ((or () (0) (#t)) #t)
           ((status . _) (fail #f "the experiment exited with status ~a" status)))))))
  ;; The program may have caught the exception.
  (when (run-folder-interruption run-folder)
    (raise-interrupt "interrupted"))
  (check-parameter-names experiment names (map car (context-parameters (current-context)))))

(define (carry-out experiment run-folder names)
  "Run EXPERIMENT, complete its datasets, and put its fate on record in RUN-FOLDER."
  (save-status! run-folder 'running)
  (with-exception-handler
      (lambda (exception)
        ;; On a full disk these fail too, and the first error is the one to show.
        (false-if-exception (finish-run-folder! run-folder #f))
        (false-if-exception
         (save-status! run-folder
                       (if (eq? (exception-kind exception) 'refmap-interrupt) 'interrupted 'failed)
                       #:error (describe-exception exception)))
        (raise-exception exception))
    (lambda ()
      (evaluate-whole experiment run-folder names)
      (flush-all-ports)
      (finish-run-folder! run-folder #t)
      (save-status! run-folder 'done))
    #:unwind? #t))

(define* (launch-experiment experiment folder
                            #:key (texts '()) (parameters '()) resume? force? (inputs '()) halt
                            refinement)
  "Run EXPERIMENT with FOLDER as the current folder.  TEXTS is an alist of parameters as a user
wrote them, and PARAMETERS one of values.  RESUME? and FORCE? are the options of `refmap run'.
To repeat a run, INPUTS are its stored files, HALT is where it was interrupted, and REFINEMENT is
its grid-refinement."
  (make-folders folder)
  (let* ((lock (lock-folder folder))
         (record (record-to-resume folder resume? force?))
         (experiment (if resume? (experiment-to-resume folder experiment) experiment))
         (inherited (if record (assq-ref record 'parameters) '()))
         (assigned (append (map (match-lambda
                                  ((name . text)
                                   (cons name (parse-assignment experiment name text))))
                                texts)
                           parameters))
         (given (append (map (match-lambda
                               ((name . text)
                                (cons name (lambda (default) (parse-parameter name text default)))))
                             texts)
                        (map (match-lambda ((name . value) (cons name (const value))))
                             (append parameters inherited (edition-defaults experiment)))))
         (home (canonicalize-path folder)))
    (define-values (changed? end-times stages)
      (if record
          (review-changes folder record experiment assigned force?)
          (values #f '() '())))
    (define context
      (make-context #:name (experiment-name experiment) #:text (experiment-text experiment)
                    #:given given #:stages stages #:stored-inputs inputs
                    #:search-path (cons (getcwd) (match (experiment-file experiment)
                                                   (#f '())
                                                   (file (list (dirname file)))))))
    (define run-folder
      (make-run-folder home context #:halt halt #:changed? changed? #:end-times end-times
                       #:resumed? (and record #t) #:stale-ok? (or force? (pair? stages))
                       #:assigned (delete-duplicates (append assigned inherited)
                                                     (lambda (a b) (eq? (car a) (car b))))))
    (remove-partial-files folder)
    (parameterize ((current-context context)
                   (current-run-folder run-folder)
                   (grid-refinement (or refinement (if resume? (run-refinement folder) 1)))
                   (overwrite-allowed? (and (or force? record) #t))
                   (starting-afresh? (and force? (not record))))
      (dynamic-wind
        (const #t)
        (lambda ()
          (call-with-edition (experiment-edition experiment)
            (lambda ()
              (call-in-folder home (lambda () (carry-out experiment run-folder (map car texts)))))))
        (lambda () (close-port lock))))))
