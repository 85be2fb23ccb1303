;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap reproduce: run the program stored in a dataset again, and compare.

(define-module (refmap command reproduce)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base edition)
  #:use-module (refmap command launching)
  #:use-module (refmap command options)
  #:use-module (refmap experiment launch)
  #:use-module (refmap experiment program)
  #:use-module (refmap io dataset)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io progress)
  #:use-module (refmap io provenance)
  #:use-module (refmap run former-sharp)
  #:export (main))

(define help
  (string-append "\
Usage: refmap reproduce FILE.nc [OPTION...]
Repeat the run that wrote the dataset FILE.nc, from the experiment, parameters and
input files stored in it, and say whether the result has the same bits.

This runs the stored program, which can do anything that you can.  Reproduce only
a dataset that you trust; --show prints the program without running it.

" launch-options-help "\
  --check        exit with status 1 unless the result has the same bits
  --show         print the stored program and its parameters, and run nothing
"))

(define (stored-stages file attributes)
  "Return the stages of the run on record in the ATTRIBUTES of FILE, in order.  Each is
(TEXT PARAMETERS HALT); there are several if the run was resumed with changes."
  (define (attribute name) (assoc-ref attributes name))
  (unless (attribute "experiment_text")
    (fail #f "~a stores no experiment; only the datasets of `refmap run' do" file))
  (match (cons (list (attribute "experiment_text")
                     (text->datum (attribute "experiment_parameters"))
                     #f)
               (or (text->datum (attribute "experiment_stages")) '()))
    ((and (((? string?) (((? symbol?) . _) ...) (or #f ((? integer?) . (? integer?)))) ...)
          (final . earlier))
     (append earlier (list final)))
    (_ (fail #f "the record of the experiment in ~a is damaged" file))))

(define (show stage)
  (match stage
    ((text parameters _)
     (for-each (match-lambda ((name . value) (simple-format #t ";; ~a = ~s~%" name value)))
               parameters)
     (display text))))

(define (replay name edition refinement stages inputs folder force?)
  "Take the experiment NAME of EDITION and REFINEMENT through its STAGES in FOLDER, with the stored
INPUTS."
  (define (launch stage first?)
    (match stage
      ((text parameters halt)
       (catch 'refmap-halt
         (lambda ()
           (launch-experiment (make-experiment name text #:edition edition) folder
                              #:parameters parameters #:inputs inputs #:halt halt
                              #:refinement refinement
                              #:resume? (not first?) #:force? (or force? (not first?))))
         (const #t)))))
  (let next ((stages stages) (first? #t))
    (match stages
      ((final) (launch final first?))
      ((stage . rest)
       (with-output-to-port (%make-void-port "w") (lambda () (launch stage first?)))
       (next rest #f)))))

;;; Comparing.

(define (same-variable? old new variable)
  "Does the open file NEW hold all that the open file OLD does of VARIABLE, to the bit?"
  (and (member variable (netcdf-variables new))
       (let ((count (map cdr (filled-dimensions old variable)))
             (room (map cdr (netcdf-dimensions new variable))))
         (define (same-block? count start)
           (equal? (netcdf-read old variable count start) (netcdf-read new variable count start)))
         (and (= (length count) (length room))
              (every <= count room)
              (match count
                ((frames rows columns)
                 (every (lambda (frame) (same-block? (list 1 rows columns) (list frame 0 0)))
                        (iota frames)))
                (_ (same-block? count (map (const 0) count))))))))

(define (differing-variables original copy)
  (call-with-dataset #f original
    (lambda (old)
      (call-with-dataset #f copy
        (lambda (new)
          (remove (lambda (variable) (same-variable? old new variable))
                  (netcdf-variables old)))))))

(define (explain-difference original attributes)
  "Say why the dataset ORIGINAL, with ATTRIBUTES, may not have come out the same."
  (let ((build (assoc-ref attributes "source"))
        (edition (assoc-ref attributes "experiment_edition")))
    (cond ((former-sharp? original) "the sharp interface has changed")
          ((not (equal? build (build-description)))
           (simple-format #f "that came from ~a, and this is ~a; another version may have \
another scheme, and another instruction set or C compiler may round otherwise"
                          build (build-description)))
          ((equal? edition (current-edition))
           "the experiment depends on something that is not on record")
          (else (simple-format #f "that was begun under refmap ~a" edition)))))

(define (compare original attributes folder)
  "Say and return whether the dataset ORIGINAL, with ATTRIBUTES, has come out the same in FOLDER."
  (let* ((name (assoc-ref attributes "dataset_name"))
         (copy (in-vicinity folder (if (string? name) name (basename original)))))
    (match (and (file-exists? copy) (differing-variables original copy))
      (() (announce "~a has the same bits as ~a" copy original) #t)
      (#f (warn-user 'reproduce "the run wrote no ~a to compare with ~a" copy original) #f)
      (variables
       (warn-user 'reproduce "~a differs from ~a in ~a; ~a" copy original
                  (string-join variables ", ") (explain-difference original attributes))
       #f))))

(define (reproduce file options)
  "Do as OPTIONS say with the dataset FILE, and return the exit status."
  (let* ((attributes (call-with-dataset #f file netcdf-attributes))
         (stages (stored-stages file attributes))
         (edition (recorded-edition file (assoc-ref attributes "experiment_edition")))
         (refinement (recorded-refinement
                      file (text->datum (assoc-ref attributes "experiment_refinement"))))
         (name (match (assoc-ref attributes "experiment_name")
                 ((? string? name) (basename name))
                 (_ "experiment"))))
    (if (assq-ref options 'show)
        (begin (show (last stages)) 0)
        (let ((folder (or (assq-ref options 'output) (make-numbered-folder name))))
          (when (and (file-exists? folder)
                     (string=? (canonicalize-path folder) (dirname (canonicalize-path file))))
            (usage-error "~a holds the original; choose another folder" folder))
          (warn-of-former-sharp 'reproduce file (list file))
          (replay name edition refinement stages (attributes->inputs attributes) folder
                  (assq-ref options 'force))
          (if (or (compare file attributes folder) (not (assq-ref options 'check))) 0 1)))))

(define (main arguments)
  "Repeat the run of the dataset that ARGUMENTS name.  Return the exit status."
  (define-values (options words)
    (parse-options arguments (cons* '(check flag) '(show flag) launch-grammar)))
  (match (cons (assq-ref options 'help) words)
    ((#t . _) (display help) 0)
    ((#f file)
     (unless (file-exists? file)
       (usage-error "there is no dataset ~a" file))
     (when (and (assq-ref options 'check) (assq-ref options 'show))
       (usage-error "--show runs nothing, so there is nothing for --check to compare"))
     (call-with-launch-options options (lambda () (reproduce file options))))
    (_ (usage-error "reproduce needs one dataset, such as runs/flag-001/flag.nc"))))
