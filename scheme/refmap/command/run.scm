;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap run: one run of an experiment.

(define-module (refmap command run)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap command launching)
  #:use-module (refmap command options)
  #:use-module (refmap experiment launch)
  #:use-module (refmap experiment parameters)
  #:use-module (refmap experiment program)
  #:use-module (refmap io progress)
  #:use-module (refmap run interrupts)
  #:export (main))

(define help
  (string-append "\
Usage: refmap run EXPERIMENT [NAME=VALUE...] [OPTION...]
Run EXPERIMENT, a Scheme file or one of `refmap list', with the given parameters.
`refmap run EXPERIMENT --help' lists its parameters.

" launch-options-help "\
  --resume       go on with the run in DIR, by default the latest runs/NAME-001,
                 with the parameters that it had; a later until=T extends it

Ctrl-C, SIGTERM, SIGHUP, SIGUSR1 or SIGUSR2 writes a checkpoint and stops the run.
"))

(define (describe experiment)
  "Print what EXPERIMENT is, and its parameters with their defaults and meanings."
  (define parameters (experiment-parameters experiment))
  (define settings
    (map (match-lambda
           ((name default _) (simple-format #f "~a=~a" name (parameter->text default))))
         parameters))
  (define width (min 28 (fold max 0 (map string-length settings))))
  (simple-format #t "Usage: refmap run ~a [NAME=VALUE...] [OPTION...]~%~a~%~%~a~%"
                 (experiment-name experiment) (experiment-summary experiment)
                 (if (null? parameters) "It has no parameters." "Parameters, with their defaults:"))
  (for-each (lambda (setting parameter)
              (simple-format #t "  ~a  ~a~%"
                             (string-pad-right setting (max width (string-length setting)))
                             (third parameter)))
            settings parameters)
  (simple-format #t "~%Its program is ~a.~%`refmap run --help' lists the options.~%"
                 (experiment-file experiment)))

(define (parse-assignments experiment words)
  "Return WORDS, each NAME=TEXT, as an alist of texts that suit EXPERIMENT."
  (define (add word texts)
    (match (split-assignment word)
      (#f (usage-error "expected NAME=VALUE, with no spaces around the =, not ~s" word))
      ((name . text)
       (when (assq name texts)
         (usage-error "~a is given twice" name))
       (parse-assignment experiment name text)
       (acons name text texts))))
  (reverse (fold add '() words)))

(define (run experiment texts options)
  (let* ((name (experiment-name experiment))
         (resume? (assq-ref options 'resume))
         (folder (or (assq-ref options 'output)
                     (and resume?
                          (or (latest-numbered-folder name)
                              (usage-error "there is no runs/~a-001 to resume; ~a"
                                           name "name the folder with --output")))
                     (make-numbered-folder name))))
    (catch 'refmap-interrupt
      (lambda ()
        (launch-experiment experiment folder
                           #:texts texts #:resume? resume? #:force? (assq-ref options 'force)))
      (lambda (key who message arguments . _)
        (raise-interrupt "~a; to go on, run it again with --resume --output ~a"
                         (apply simple-format #f message arguments) folder)))
    (notify "The results are in ~a" folder)))

(define (main arguments)
  "Run the experiment that ARGUMENTS describe.  Return the exit status."
  (define-values (options words) (parse-options arguments (cons '(resume flag) launch-grammar)))
  (match (cons (assq-ref options 'help) words)
    ((#t) (display help))
    ((#t name . _) (describe (find-experiment name)))
    ((#f) (usage-error "run needs an experiment: a Scheme file, or one of `refmap list'"))
    ((#f name . assignments)
     (let* ((experiment (find-experiment name))
            (texts (parse-assignments experiment assignments)))
       (call-with-launch-options options (lambda () (run experiment texts options))))))
  0)
