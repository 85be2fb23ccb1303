;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Errors in a few lines: the file, the line and the cause.

(define-module (refmap base errors)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (system vm frame)
  #:use-module (system vm program)
  #:use-module (refmap base check)
  #:export (describe-exception
            innermost-line))

(define (visible-names module)
  "Return the names that MODULE defines or takes from refmap."
  (append-map (lambda (interface) (module-map (lambda (name _) name) interface))
              (cons module
                    (filter (lambda (interface) (equal? (module-name interface) '(refmap)))
                            (module-uses module)))))

(define (describe-exception exception)
  "Return the cause of EXCEPTION in words.  A misspelt name is looked for in the current module."
  (match (cons (exception-kind exception) (exception-args exception))
    (('unbound-variable _ _ (name) . _)
     (let ((advice (suggestion name (delete name (visible-names (current-module))))))
       (simple-format #f "~a is not defined~a" name
                      (if (string-prefix? "did you mean" advice) (string-append "; " advice) ""))))
    (('syntax-error who message _ form . _)
     (simple-format #f "bad syntax~a: ~a~a" (if who (simple-format #f " in ~a" who) "") message
                    (if form (string-append ": " (shorten (object->string form))) "")))
    (('wrong-type-arg _ "Wrong type to apply: ~S" (value) . _)
     (simple-format #f "~a is called but is not a procedure; a list is written '(1 0) or (list a b)"
                    (shorten (object->string value))))
    ((key . arguments)
     (let ((text (string-trim-right
                  (call-with-output-string
                   (lambda (port) (print-exception port #f key arguments))))))
       (if (memq key '(refmap-error refmap-usage-error)) text (shorten text 600))))))

(define* (shorten text #:optional (most 80))
  (if (> (string-length text) most)
      (string-append (string-take text (- most 3)) "...")
      text))

(define (innermost-line stack file)
  "Return the line of FILE, from 1, at which the innermost of its calls on STACK stands,
or #f if it has none."
  (let next ((frame (and stack (stack-ref stack 0))))
    (and frame
         (let ((source (frame-source frame)))
           (if (and source (equal? (source:file source) file))
               (source:line-for-user source)
               (next (frame-previous frame)))))))
