;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the test suites share: folders, commands, and tests that explain a failure.

(define-module (tests support)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (ice-9 iconv)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (srfi srfi-64)
  #:export (source-file
            read-file
            read-bytes
            write-file
            folder-entries
            call-with-temporary-folder
            with-temporary-folder
            with-environment
            program-available?
            start-command
            process-id
            finish-command
            run-command
            python-with
            write-script
            command-status
            command-output
            command-errors
            wait-until
            error-message
            warnings-of
            test-contains
            test-error-message
            test-command
            test-close
            test-at-most
            test-at-least
            test-group-if
            validating?))

;;; Files

(define source-folder
  (dirname (dirname (canonicalize-path (search-path %load-path "tests/support.scm")))))

(define (source-file name)
  "Return the absolute name of NAME, a file of the source tree."
  (in-vicinity source-folder name))

(define (read-bytes file)
  "Return the contents of FILE as a bytevector."
  (let ((bytes (call-with-input-file file get-bytevector-all #:binary #t)))
    (if (eof-object? bytes) #vu8() bytes)))

(define (read-file file)
  "Return the contents of FILE, read as UTF-8."
  (bytevector->string (read-bytes file) "UTF-8" 'substitute))

(define (write-file file contents)
  "Write CONTENTS, a bytevector or a string in UTF-8, to FILE, and return FILE."
  (call-with-output-file file
    (lambda (port)
      (put-bytevector port (if (string? contents) (string->utf8 contents) contents)))
    #:binary #t)
  file)

(define (folder-entries folder)
  "List the names in FOLDER, sorted."
  (scandir folder (lambda (name) (not (member name '("." "..")))) string<?))

(define (temporary-name)
  "Return a template for mkdtemp and mkstemp."
  (in-vicinity (or (getenv "TMPDIR") "/tmp") "refmap-test-XXXXXX"))

(define (call-with-temporary-folder proc)
  "Call PROC with the name of a new folder, which is the working folder meanwhile
and is deleted afterwards."
  (let ((folder (canonicalize-path (mkdtemp (temporary-name))))
        (previous (getcwd)))
    (dynamic-wind
      (lambda () (chdir folder))
      (lambda () (proc folder))
      (lambda ()
        (chdir previous)
        (run-command (list "rm" "-rf" folder))))))

(define-syntax-rule (with-temporary-folder body ...)
  "Evaluate BODY in a new working folder, which is deleted afterwards."
  (call-with-temporary-folder (lambda (_) body ...)))

;;; Commands

(define (with-environment settings thunk)
  "Call THUNK with SETTINGS, an alist from a variable's name to a string, or to #f
to unset it, added to the environment."
  (define (swap!)
    (set! settings (map (match-lambda
                          ((name . value)
                           (let ((previous (getenv name)))
                             (setenv name value)
                             (cons name previous))))
                        settings)))
  (dynamic-wind swap! thunk swap!))

(define (program-available? name)
  "Is the program NAME on the PATH?"
  (and (search-path (parse-path (getenv "PATH")) name) #t))

(define-record-type <process>
  (make-process id output errors)
  process?
  (id process-id)
  (output process-output)
  (errors process-errors))

(define-record-type <command>
  (make-command status output errors)
  command?
  (status command-status)
  (output command-output)
  (errors command-errors))

(set-record-type-printer!
 <command>
 (lambda (command port)
   (simple-format port "#<status ~a, output ~s, errors ~s>" (command-status command)
                  (command-output command) (command-errors command))))

(define (anonymous-file text)
  "Return a port at the start of a file without a name that holds TEXT."
  (let ((port (mkstemp (temporary-name) "w+")))
    (delete-file (port-filename port))
    (put-bytevector port (string->utf8 text))
    (seek port 0 SEEK_SET)
    port))

(define (drain port)
  "Close PORT, and return all that its file holds."
  (seek port 0 SEEK_SET)
  (let ((bytes (get-bytevector-all port)))
    (close-port port)
    (if (eof-object? bytes) "" (bytevector->string bytes "UTF-8" 'substitute))))

(define* (start-command arguments #:key (input "") (environment '()))
  "Start the program and ARGUMENTS in that list, without a shell, and return its
process.  It reads the string INPUT.  ENVIRONMENT is as for with-environment."
  (let ((input (anonymous-file input))
        (output (anonymous-file ""))
        (errors (anonymous-file "")))
    (let ((id (with-environment environment
                (lambda ()
                  (parameterize ((current-input-port input)
                                 (current-output-port output)
                                 (current-error-port errors))
                    ((@@ (ice-9 popen) piped-process) (car arguments) (cdr arguments)))))))
      (close-port input)
      (make-process id output errors))))

(define* (wait-until ready? #:optional (seconds 120))
  "Call READY? until it returns true, and return that; or #f after SECONDS."
  (let ((deadline (+ (current-time) seconds)))
    (let loop ((pause 1000))
      (or (ready?)
          (and (<= (current-time) deadline)
               (begin (usleep pause) (loop (min 20000 (* 2 pause)))))))))

(define* (finish-command process #:key (timeout 600))
  "Wait for PROCESS, and return what it did.  Its status is the exit code, or 128
plus the signal that ended it.  After TIMEOUT seconds, kill it and raise an error."
  (let* ((id (process-id process))
         (status (wait-until (lambda ()
                               (match (waitpid id WNOHANG)
                                 ((0 . _) #f)
                                 ((_ . status) status)))
                             timeout)))
    (unless status
      (kill id SIGKILL)
      (waitpid id)
      (error "a command did not end; its errors:" (drain (process-errors process))))
    (make-command (or (status:exit-val status) (+ 128 (status:term-sig status)))
                  (drain (process-output process))
                  (drain (process-errors process)))))

(define* (run-command arguments #:key (input "") (environment '()) (timeout 600))
  "Run a command as start-command and finish-command do together."
  (finish-command (start-command arguments #:input input #:environment environment)
                  #:timeout timeout))

(define (python-with module)
  "Return a Python that can import MODULE, or #f."
  (find (lambda (python)
          (zero? (command-status (run-command (list python "-c" (string-append "import " module))))))
        (filter program-available? '("/usr/bin/python3" "python3"))))

(define (write-script file body)
  "Make FILE a shell script with BODY, and return its absolute name."
  (chmod (write-file file (string-append "#!/bin/sh\n" body "\n")) #o755)
  (canonicalize-path file))

;;; Errors and warnings

(define (error-message thunk)
  "Return the message of the error that THUNK raises, or #f if it raises none."
  (catch #t
    (lambda () (thunk) #f)
    (lambda (key . arguments)
      (call-with-output-string (lambda (port) (print-exception port #f key arguments))))))

(define (warnings-of thunk)
  "Call THUNK, and return what it wrote to the warning port."
  (call-with-output-string
    (lambda (port) (parameterize ((current-warning-port port)) (thunk)))))

;;; Tests.  Each evaluates its arguments inside the test, and when it fails, logs
;;; what it expected beside what it found.

(define (verdict passed? expected actual)
  "Return PASSED?, or raise an error that shows EXPECTED and ACTUAL."
  (or passed? (throw 'mismatch expected actual)))

(set-exception-printer!
 'mismatch
 (lambda (port key arguments default-printer)
   (apply simple-format port "expected ~s~%  but found ~s" arguments)))

(define (contains? text words)
  "Does TEXT contain WORDS, a string or a list of them?"
  (and (string? text)
       (every (lambda (word) (string-contains text word))
              (if (string? words) (list words) words))))

(define-syntax-rule (test-contains name words text)
  "Test that the string TEXT contains WORDS, a string or a list of them."
  (test-assert name
    (let ((wanted words) (found text))
      (verdict (contains? found wanted) (list 'containing wanted) found))))

(define-syntax-rule (test-error-message name words expression)
  "Test that EXPRESSION raises an error whose message contains WORDS."
  (test-contains name words (or (error-message (lambda () expression)) 'no-error)))

(define-syntax-rule (test-command name status words command)
  "Test that COMMAND, a result of run-command, has STATUS and printed WORDS on
standard output or standard error."
  (test-assert name
    (let ((wanted words) (found command))
      (verdict (and (eqv? status (command-status found))
                    (contains? (string-append (command-output found) (command-errors found))
                               wanted))
               (list 'status status 'containing wanted) found))))

(define (numbers-of value)
  "List the numbers in VALUE: a number, or lists and arrays of them to any depth."
  (cond ((number? value) (list value))
        ((list? value) (append-map numbers-of value))
        (else (numbers-of (array->list value)))))

(define* (check-close expected actual #:key (absolute 0) (relative 0))
  "Return true if each number in ACTUAL is within ABSOLUTE + RELATIVE |e| of its
counterpart e in EXPECTED.  Otherwise raise an error that shows the first miss."
  (let ((expected (numbers-of expected))
        (actual (numbers-of actual)))
    (verdict (= (length expected) (length actual))
             (list (length expected) 'numbers) (length actual))
    (every (lambda (e a index)
             (let ((tolerance (+ absolute (* relative (abs e)))))
               (verdict (<= (abs (- a e)) tolerance)
                        `(,e within ,tolerance ,@(if (null? (cdr expected)) '() `(at ,index)))
                        a)))
           expected actual (iota (length expected)))))

(define-syntax-rule (test-close name expected actual tolerance ...)
  "Test that ACTUAL is near EXPECTED: numbers, or lists or arrays of them.  TOLERANCE
is #:absolute A, #:relative R, or both.  NaN is near nothing."
  (test-assert name (check-close expected actual tolerance ...)))

(define-syntax-rule (test-at-most name bound actual)
  "Test that ACTUAL is no more than BOUND."
  (test-assert name
    (let ((limit bound) (found actual))
      (verdict (<= found limit) (list 'at-most limit) found))))

(define-syntax-rule (test-at-least name bound actual)
  "Test that ACTUAL is no less than BOUND."
  (test-assert name
    (let ((limit bound) (found actual))
      (verdict (>= found limit) (list 'at-least limit) found))))

(define-syntax-rule (test-group-if condition name body ...)
  "Run the group NAME of tests if CONDITION holds; otherwise count one skipped test."
  (if condition
      (test-group name body ...)
      (begin (test-skip 1) (test-assert name #f))))

;; `make validate' runs the quick validations with their longer cases too.
(define validating? (and (getenv "REFMAP_VALIDATING") #t))
