;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The refmap command: it finds the subcommand, and turns errors into exit statuses.

(define-module (refmap command)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:use-module (refmap base errors)
  #:use-module (refmap config)
  #:export (main))

(define commands '("run" "sweep" "converge" "reproduce" "plot" "movie" "list"))

(define help "\
Usage: refmap [COMMAND [ARGUMENT...]]
Simulate soft solids in fluids by the reference map technique.

  refmap                                  start a REPL with (refmap) loaded
  refmap run EXPERIMENT [NAME=VALUE...]   run a Scheme file or a shipped experiment
  refmap sweep EXPERIMENT NAME=A,B,C...   run it over a grid of parameters
  refmap converge EXPERIMENT NAME=A,B,C   run it on finer grids, and extrapolate
  refmap reproduce FILE.nc                run the program stored in a dataset again
  refmap plot FILE.nc                     draw a figure from a dataset
  refmap movie FILE.nc                    make a movie of a dataset
  refmap list                             list the shipped experiments
  refmap --help | --version

`refmap COMMAND --help' describes a command.  To begin, try `refmap run flag'.
Progress goes to standard error and results to standard output.
Exit status: 0 done, 1 the run failed or was interrupted, 2 bad usage.
")

(define (call-command name arguments)
  "Load the subcommand NAME, and return the exit status that it gives for ARGUMENTS."
  ((module-ref (resolve-interface (list 'refmap 'command (string->symbol name))) 'main)
   arguments))

(define (dispatch arguments)
  (match arguments
    (((or "--help" "-h") . _) (display help) 0)
    (("help") (display help) 0)
    (("help" name . _) (dispatch (list name "--help")))
    (("--version" . _)
     (simple-format #t "refmap ~a~%License GPL-3.0-or-later; there is no warranty.~%"
                    refmap-version)
     0)
    ((name . rest)
     (cond ((member name commands) (call-command name rest))
           ((string-suffix? ".scm" name)
            (usage-error "unknown command ~a; did you mean `refmap run ~a'?" name name))
           (else (usage-error "unknown command ~a; ~a" name
                              (suggestion name (append commands '("--help" "--version")))))))))

(define (exit-status arguments)
  "Carry out the command line ARGUMENTS, and explain any error in a few lines."
  (with-exception-handler
      (lambda (exception)
        (when (eq? (exception-kind exception) 'quit)
          (raise-exception exception))
        (false-if-exception (force-output (current-output-port)))
        (simple-format (current-error-port) "refmap: ~a~%" (describe-exception exception))
        (if (eq? (exception-kind exception) 'refmap-usage-error) 2 1))
    (lambda ()
      (let ((status (dispatch arguments)))
        (force-output (current-output-port))
        status))
    #:unwind? #t))

(define (main)
  "Carry out the command line of this process, and exit."
  ;; A file that reaches its size limit should be an error like a full disk, not a death.
  (sigaction SIGXFSZ SIG_IGN)
  (setvbuf (current-error-port) 'line)
  (exit (match (cdr (command-line))
          (() (call-command "repl" '()))
          (arguments (exit-status arguments)))))
