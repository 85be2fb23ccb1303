;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; An experiment: a Scheme program, with parameters that can be listed without running it.

(define-module (refmap experiment program)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (ice-9 string-fun)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (system vm vm)
  #:use-module (refmap base check)
  #:use-module (refmap base edition)
  #:use-module (refmap base errors)
  #:use-module (refmap base files)
  #:use-module (refmap config)
  #:use-module (refmap experiment evaluator)
  #:use-module (refmap experiment parameters)
  #:use-module (refmap experiment released)
  #:use-module (refmap io context)
  #:use-module (refmap io progress)
  #:use-module (refmap io text)
  #:export (make-experiment
            find-experiment
            shipped-experiments
            experiment-name
            experiment-file
            experiment-text
            experiment-edition
            experiment-summary
            experiment-as-begun
            edition-defaults
            experiment-parameters
            check-parameter-names
            parse-assignment
            backtrace-wanted?
            evaluate-experiment))

(define-record-type <experiment>
  (%make-experiment name file label text edition forms)
  experiment?
  (name experiment-name)
  (file experiment-file)                ;absolute, or #f if it came out of a dataset
  (label experiment-label)              ;what messages call the file
  (text experiment-text)
  (edition experiment-edition)          ;whose defaults it runs with
  (forms experiment-forms))

;;; Reading.

(define (read-forms text label file)
  "Return as syntax the forms in TEXT, which is that of FILE.  Messages call it LABEL."
  (define port (open-input-string text))
  (define (line-of-next-form)
    (match (peek-char port)
      ((? eof-object?) #f)
      ((? char-whitespace?) (read-char port) (line-of-next-form))
      (#\; (let skip () (unless (memv (read-char port) (list #\newline the-eof-object)) (skip)))
           (line-of-next-form))
      (_ (+ (port-line port) 1))))
  (define (read-form line)
    (catch 'read-error
      (lambda () (read-syntax port))
      (lambda (key who message arguments . _)
        (let ((cause (apply simple-format #f message arguments)))
          (if (string-contains cause "end of input")
              (fail #f "~a:~a: the form that starts here never ends; a ~a is missing" label line
                    (if (string-contains cause "string") "closing quote" "closing parenthesis"))
              (fail #f "~a" (string-replace-substring cause file label)))))))
  (set-port-filename! port file)
  (unfold eof-object? identity
          (lambda (_) (read-form (line-of-next-form)))
          (read-form (line-of-next-form))))

(define* (make-experiment name text #:key file (label (string-append name ".scm"))
                          (edition (current-edition)))
  "Return the experiment NAME of EDITION whose program is TEXT, read from FILE if from any."
  (match (read-forms text label (or file label))
    (() (fail #f "~a holds no program" label))
    (forms (%make-experiment name file label text edition forms))))

(define (shipped-experiments)
  "Return the names of the experiments that come with refmap."
  (map (lambda (file) (basename file ".scm"))
       (or (scandir (experiment-directory) (lambda (file) (string-suffix? ".scm" file))) '())))

(define (shipped-file name)
  (in-vicinity (experiment-directory) (string-append name ".scm")))

(define (find-experiment name)
  "Return the experiment in the file NAME, or else the shipped one called NAME."
  (define (file? file)
    (and (file-exists? file) (not (file-is-directory? file))))
  (let ((file (find file? (append (list name)
                                  (if (string-index name #\/) '() (list (shipped-file name)))
                                  (list (string-append name ".scm"))))))
    (cond (file (make-experiment (basename file ".scm") (read-program-text file)
                                 #:file (absolute-file-name file) #:label file))
          ((string-index name #\/) (usage-error "there is no experiment file ~a" name))
          (else (usage-error "~a is neither a file nor a shipped experiment; ~a"
                             name (suggestion (basename name ".scm") (shipped-experiments)))))))

(define (experiment-summary experiment)
  "Return the first line of the comment that opens EXPERIMENT, licence tags aside, or \"\"."
  (or (find (lambda (line) (not (or (string-null? line) (string-prefix? "SPDX-" line))))
            (map (lambda (line) (string-trim-both line (char-set #\; #\space #\tab)))
                 (take-while (lambda (line) (or (string-null? line) (string-prefix? ";" line)))
                             (string-split (experiment-text experiment) #\newline))))
      ""))

;;; Going on after an upgrade.

(define (shipped? experiment)
  (let ((file (experiment-file experiment))
        (shipped (shipped-file (experiment-name experiment))))
    (and file (file-exists? shipped)
         (string=? (canonicalize-path file) (canonicalize-path shipped)))))

(define (experiment-as-begun experiment edition text)
  "Return EXPERIMENT as it must be to go on with work that the program TEXT began under EDITION.
If an upgrade has since replaced that program, it is taken back."
  (let* ((name (experiment-name experiment))
         (replaced? (and (shipped? experiment)
                         (not (equal? text (experiment-text experiment)))
                         (released-text? edition name text))))
    (when replaced?
      (notify "Going on with ~a as refmap ~a shipped it" name edition))
    (make-experiment name (if replaced? text (experiment-text experiment))
                     #:file (experiment-file experiment) #:edition edition
                     #:label (if replaced?
                                 (simple-format #f "~a.scm of refmap ~a" name edition)
                                 (experiment-label experiment)))))

(define (edition-defaults experiment)
  "Return as an alist the defaults that its edition gives to the parameters of EXPERIMENT, in
place of those in its text."
  (if (shipped? experiment)
      (released-defaults (experiment-edition experiment) (experiment-name experiment))
      '()))

;;; Parameters.

(define (declarations experiment)
  "Return (NAME EXPRESSION DOC) for each define-param in EXPERIMENT, and the symbol hidden
for each form that may declare more."
  (let search ((form (syntax->datum (experiment-forms experiment))))
    (match form
      (('define-param (? symbol? name) default (? string? doc)) `((,name ,default ,doc)))
      (('define-param (? symbol? name) default . _) `((,name ,default "")))
      (('quote _) '())
      (((or 'load 'include) _) '(hidden))
      (((or 'define-syntax 'define-syntax-rule 'define-macro) . body)
       (if (null? (search body)) '() '(hidden)))
      ((? list?) (append-map search form))
      (_ '()))))

(define (literal expression otherwise)
  "Return the value of EXPRESSION if it is a constant, or else OTHERWISE."
  (match expression
    (('quote datum) datum)
    ((or (? pair?) (? symbol?)) otherwise)
    (_ expression)))

(define (experiment-parameters experiment)
  "Return (NAME DEFAULT DOC) for each parameter of EXPERIMENT, without running it.  A
default that is not a constant is given as its expression."
  (filter-map (match-lambda
                ((name default doc) (list name (literal default default) doc))
                ('hidden #f))
              (declarations experiment)))

(define* (check-parameter-names experiment names #:optional declared)
  "Raise a usage error unless each of NAMES is a parameter of EXPERIMENT: one that it was
seen to have DECLARED, or by default one that it might."
  (unless (and (not declared) (memq 'hidden (declarations experiment)))
    (let ((known (or declared (map car (experiment-parameters experiment)))))
      (for-each (lambda (name)
                  (unless (memq name known)
                    (usage-error "~a has no parameter ~a; ~a"
                                 (experiment-name experiment) name (suggestion name known))))
                names))))

(define (parse-assignment experiment name text)
  "Return the value that TEXT gives to the parameter NAME of EXPERIMENT, as far as can be
told without running it, or raise a usage error."
  (check-parameter-names experiment (list name))
  (match (assq name (filter pair? (declarations experiment)))
    ((_ ((or '+ '- '* '/ 'sqrt 'expt 'exp 'acos 'atan) . _) _) (parse-parameter name text 1.0))
    ((_ ('list . _) _) (parse-parameter name text '()))
    ((_ default _) (parse-parameter name text (literal default #f)))
    (#f (parse-parameter name text #f))))

;;; Running.

(define backtrace-wanted? (make-parameter #f))

(define (input-forms name)
  (let ((file (input-file name)))
    (read-forms (read-program-text file) name (absolute-file-name file))))

(define (make-experiment-module)
  "Return a module for an experiment, in which (refmap) is ready and the usual ways of
reading a file go through input-file."
  (define module (make-fresh-user-module))
  (set-module-declarative?! module #f)
  (module-use! module (resolve-interface '(refmap)))
  (for-each (lambda (name procedure)
              (module-define! module name
                              (lambda (file . rest) (apply procedure (input-file file) rest))))
            '(open-input-file call-with-input-file with-input-from-file)
            (list open-input-file call-with-input-file with-input-from-file))
  (module-define! module 'load (lambda (name) (for-each run-form (input-forms name))))
  (eval `(define-macro (include name) (cons 'begin (syntax->datum (,input-forms name)))) module)
  module)

(define (line-of source)
  (and=> (and (list? source) (assq-ref source 'line)) 1+))

(define stack-limit-in-words (* 16 1024 1024))

(define (evaluate-experiment experiment)
  "Run the program of EXPERIMENT.  An error in it is raised again with its file and line."
  (define (explain form exception stack outer-frames)
    (when (backtrace-wanted?)
      (display-backtrace stack (current-error-port) #f
                         (min 100 (max 1 (- (stack-length stack) outer-frames 1)))))
    (fail #f "~a:~a: ~a" (experiment-label experiment)
          (or (match (cons (exception-kind exception) (exception-args exception))
                (('syntax-error _ _ source . _) (line-of source))
                (_ #f))
              (innermost-line stack (assq-ref (syntax-source form) 'filename))
              (line-of (syntax-source form)))
          (describe-exception exception)))
  (define (run form)
    (define failure (make-prompt-tag))
    (define outer-frames (stack-length (make-stack #t)))
    (define (escape exception)
      (if (memq (exception-kind exception) '(quit refmap-halt refmap-interrupt refmap-usage-error))
          (raise-exception exception)
          (abort-to-prompt failure exception (make-stack #t raise-exception))))
    (call-with-prompt failure
      (lambda ()
        (with-exception-handler escape
          (lambda ()
            (call-with-stack-overflow-handler stack-limit-in-words
              (lambda () (run-form form))
              (lambda ()
                (fail #f "calls nest too deeply; does a procedure call itself for ever?"))))))
      (lambda (_ exception stack) (explain form exception stack outer-frames))))
  (save-module-excursion
   (lambda ()
     (set-current-module (make-experiment-module))
     (for-each run (experiment-forms experiment)))))
