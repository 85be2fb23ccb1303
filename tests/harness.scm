;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The test driver and (tests support): above all, that a failure is noticed.

(use-modules (srfi srfi-64)
             (tests support))

(define (drive . forms)
  "Run FORMS as a suite under the driver, and return the tally's result."
  (with-temporary-folder
   (write-file "suite.scm"
               (string-join (map object->string
                                 (cons '(use-modules (srfi srfi-64) (tests support)) forms))))
   (run-command (list (source-file "build-aux/suite-driver") "--test-name" "suite"
                      "--log-file" "log" "--trs-file" "trs" "--"
                      "guile" "-L" (source-file "") "-s" (source-file "build-aux/run-suite.scm")
                      "suite.scm"))))

(test-begin "harness")

(test-command "passes and skips are counted" 0 '("PASS: suite" "2 passed, 0 failed, 1 skipped")
  (drive '(test-assert "one" #t)
         '(test-group-if #f "absent" (error "not reached"))
         '(test-group-if #t "present" (test-close "two" '(1 2) #f64(1.01 2) #:relative 0.02))))

(test-command "each kind of failure is counted and explained" 0
              '("FAIL: suite" "0 passed, 9 failed" "(1 within 0.1)" "1.25" "+nan.0" "no-error")
  (drive '(test-equal "an error is not #f" #f (error "oops"))
         '(test-close "far" 1 1.25 #:absolute 0.1)
         '(test-close "NaN" 1 +nan.0 #:absolute 0.1)
         '(test-close "short" '(1 2) '(1) #:absolute 0.1)
         '(test-error-message "no error" "word" 1)
         '(test-error-message "other error" '("one" "two") (error "one"))
         '(test-at-most "above" 1 2)
         '(test-at-least "below" 2 1)
         '(test-command "status" 0 '() (run-command '("false")))))

(test-command "whatever a test raises is shown, and the suite goes on" 0
              '("1 passed, 3 failed" "oops 1" "my-key" "a bare string")
  (drive '(test-assert "an error" (error "oops" 1))
         '(test-assert "a throw" (throw 'my-key))
         '(test-assert "any object" (raise-exception "a bare string"))
         '(test-assert "the next" #t)))

(test-command "a suite without tests fails" 0 '("FAIL: suite" "ran no test") (drive))

(test-command "an error between tests fails" 0 '("1 passed, 1 failed" "oops")
  (drive '(test-assert "one" #t) '(error "oops")))

(test-command "a crash fails" 0 "1 passed, 1 failed"
  (drive '(test-assert "one" #t) '(kill (getpid) SIGKILL)))

(test-equal "a command's status and streams are kept apart"
  '(3 "in é" "value\n")
  (let ((command (run-command '("sh" "-c" "cat; echo $NAME >&2; exit 3")
                              #:input "in é" #:environment '(("NAME" . "value")))))
    (list (command-status command) (command-output command) (command-errors command))))

(test-error-message "a command that hangs is ended" "did not end"
  (run-command '("sleep" "60") #:timeout 0))

(test-assert "a temporary folder is deleted"
  (not (file-exists? (with-temporary-folder (write-file "file" "text") (getcwd)))))

(test-end "harness")
