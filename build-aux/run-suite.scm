;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Run one SRFI-64 file: guile run-suite.scm FILE.
;;;
;;; Each test is logged on standard output, and in Automake's format in the file
;;; that REFMAP_TEST_RESULTS names.  See suite-driver.

(use-modules (ice-9 match)
             (ice-9 pretty-print)
             (srfi srfi-64))

(define results
  (match (getenv "REFMAP_TEST_RESULTS")
    (#f (%make-void-port "w"))
    (file (let ((port (open-file file "a0" #:encoding "UTF-8")))
            (fcntl port F_SETFD FD_CLOEXEC)
            port))))

(define log-port (current-output-port))

(define (unexpected-error runner)
  "Return the key and arguments of an error that RUNNER's last test did not ask for."
  (match (and (not (assq 'expected-error (test-result-alist runner)))
              (assq 'actual-error (test-result-alist runner)))
    (#f #f)
    ((_ . (and thrown ((? symbol?) . _))) thrown)
    ;; From Guile 3.0.11 on, SRFI-64 keeps the object that was raised.
    ((_ . raised) (cons (exception-kind raised) (exception-args raised)))))

(define (outcome runner)
  "Name the result of RUNNER's last test.  SRFI-64 takes an error for the value #f,
so that it would pass a test that expects #f; here it fails."
  (let ((kind (test-result-kind runner)))
    (if (and (eq? kind 'pass) (unexpected-error runner))
        "FAIL"
        (string-upcase (symbol->string kind)))))

(define (title runner)
  "Return the groups and the name of RUNNER's last test, on one line."
  (string-map (lambda (char) (if (char=? char #\newline) #\space char))
              (string-join (map (lambda (part) (object->string part display))
                                (append (test-runner-group-path runner)
                                        (list (test-runner-test-name runner))))
                           ": ")))

(define (explain-failure runner)
  "Log where RUNNER's last test is, and what went wrong."
  (define (show label key)
    (match (assq key (test-result-alist runner))
      (#f #f)
      ((_ . value)
       (simple-format log-port "  ~a: " label)
       (truncated-print value log-port #:width 2000)
       (newline log-port))))
  (when (test-result-ref runner 'source-file)
    (simple-format log-port "  at ~a:~a~%" (test-result-ref runner 'source-file)
                   (test-result-ref runner 'source-line)))
  (show "expected" 'expected-value)
  (match (unexpected-error runner)
    (#f (show "actual" 'actual-value))
    ((key . arguments)
     (display "  " log-port)
     (print-exception log-port #f key arguments))))

(define (log-test runner)
  "Record the result of RUNNER's last test."
  (let ((outcome (outcome runner)))
    (simple-format results ":test-result: ~a ~a~%" outcome (title runner))
    (simple-format log-port "~a: ~a~%" outcome (title runner))
    (when (string=? outcome "FAIL") (explain-failure runner))
    (force-output log-port)))

(define (make-runner)
  "Return an SRFI-64 runner that logs each test, and refuses a miscounted group."
  (let ((runner (test-runner-null)))
    (test-runner-on-test-end! runner log-test)
    (test-runner-on-bad-end-name! runner test-on-bad-end-name-simple)
    (test-runner-on-bad-count!
     runner (lambda (_ count expected) (error "tests run, and announced:" count expected)))
    runner))

(match (command-line)
  ((_ file)
   (unsetenv "REFMAP_TEST_RESULTS")
   (set-port-encoding! log-port "UTF-8")
   (test-runner-factory make-runner)
   (test-runner-current (make-runner))
   (save-module-excursion
    (lambda ()
      (set-current-module (make-fresh-user-module))
      (primitive-load (canonicalize-path file))))))
