;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; `refmap` alone: Guile's REPL with (refmap) loaded, made gentler for newcomers.

(define-module (refmap command repl)
  #:use-module (ice-9 documentation)
  #:use-module (ice-9 match)
  #:use-module (ice-9 top-repl)
  #:use-module (srfi srfi-1)
  #:use-module (system repl command)
  #:use-module (system repl common)
  #:use-module (system vm program)
  #:use-module (refmap base errors)
  #:use-module (refmap command terminal)
  #:use-module (refmap config)
  #:use-module (refmap experiment evaluator)
  #:export (main))

(define (public-names)
  "List the exports of (refmap)."
  (sort (module-map (lambda (name _) name) (resolve-interface '(refmap)))
        (lambda (a b) (string<? (symbol->string a) (symbol->string b)))))

(define (explain-like-experiments! key template)
  "Explain Guile's errors of kind KEY whose message is TEMPLATE as `refmap run' does."
  (set-exception-printer!
   key
   (lambda (port key arguments default-printer)
     (match arguments
       ((_ (? (lambda (message) (equal? message template))) . _)
        (display (describe-exception (make-exception-from-throw key arguments)) port))
       ((who message (? list? arguments) . _)
        (print-exception port #f 'refmap-error (list who message arguments)))
       (_ (default-printer))))))

;;; ,describe

(define (signature name procedure)
  "Return the words of a call of PROCEDURE by its NAME, or #f if they are not known."
  (define (upcase symbol) (string-upcase (symbol->string symbol)))
  (match (and (program? procedure) (program-arguments-alist procedure))
    (#f #f)
    (arguments
     (let ((keywords (map car (assq-ref arguments 'keyword)))
           (rest (assq-ref arguments 'rest)))
       `(,(symbol->string name)
         ,@(map upcase (assq-ref arguments 'required))
         ,@(map (lambda (x) (string-append "[" (upcase x) "]")) (assq-ref arguments 'optional))
         ,@(map object->string keywords)
         ,@(if (and rest (null? keywords)) (list (string-append (upcase rest) "...")) '()))))))

(define (fill-words words indent)
  "Join WORDS into lines of at most 78 columns; all but the first start with INDENT."
  (string-join (reverse (fold (lambda (word lines)
                                (if (< (+ (string-length (car lines)) (string-length word)) 77)
                                    (cons (string-append (car lines) " " word) (cdr lines))
                                    (cons (string-append indent word) lines)))
                              (list (car words)) (cdr words)))
               "\n"))

(define (describe name value)
  "Print how VALUE is called, if it is a procedure with the NAME, and its documentation."
  (match (and (symbol? name) (signature name value))
    (#f #f)
    (words (simple-format #t "(~a)~%~%" (fill-words words "    "))))
  (match (object-documentation value)
    (#f (print-value #f value))
    (text (simple-format #t "~a~%" text))))

(define (defined-name? form)
  (and (symbol? form) (module-bound? (current-module) form)))

(define-meta-command ((describe #f) repl (form))
  "describe NAME
Show how a procedure is called and what it does.
`,describe refmap' lists all that refmap defines."
  (match (syntax->datum form)
    ('refmap (simple-format #t "~a~%" (fill-words (map symbol->string (public-names)) "")))
    ((? defined-name? name) (describe name (module-ref (current-module) name)))
    (_ (describe #f (repl-eval repl (repl-parse repl form))))))

;;; Printing

(define (print-value repl value)
  "Write VALUE; but of a long array of doubles, such as a field, only the size and range."
  (if (and (typed-array? value 'f64) (> (apply * (array-dimensions value)) 200))
      (let ((least +inf.0) (most -inf.0))
        (array-for-each (lambda (x)
                          (when (< x least) (set! least x))
                          (when (> x most) (set! most x)))
                        value)
        (simple-format #t "#<array of ~a doubles, ~a>"
                       (string-join (map number->string (array-dimensions value)) " x ")
                       (if (<= least most)
                           (simple-format #f "from ~a to ~a" least most)
                           "all NaN")))
      (write value))
  (newline))

(define (prompt repl)
  "Return the prompt, with the depth of the debugger if it has been entered."
  (match (- (length (fluid-ref *repl-stack*)) 2)
    (0 "refmap> ")
    (depth (simple-format #f "refmap [~a]> " depth))))

(define (ration-compilation! expression)
  "Count EXPRESSION, which has been compiled, and interpret from now on if no more can be."
  (unless (take-compilation!)
    (repl-option-set! (first (fluid-ref *repl-stack*)) 'interp #t)))

(define (main arguments)
  "Run the REPL until its input ends, and return the exit status."
  (module-use! (resolve-module '(guile-user)) (resolve-interface '(refmap)))
  (when (isatty? (current-input-port))
    (activate-line-editing)
    (simple-format #t "refmap ~a, on GNU Guile ~a.
`,describe NAME' explains a procedure and `,describe refmap' lists them.
Tab completes a name, Ctrl-C stops a run, and Ctrl-D leaves.~%~%" refmap-version (version)))
  (repl-default-option-set! 'prompt prompt)
  (repl-default-option-set! 'print print-value)
  ;; The debugger would open inside the failed step or run, before it has been undone.
  (repl-default-option-set! 'on-error 'report)
  ;; The compiler would only foretell, less clearly, the error that follows.
  (repl-default-option-set! 'warning-level 0)
  (repl-default-option-set! 'compile-options '())
  (add-hook! before-eval-hook ration-compilation!)
  (explain-like-experiments! 'unbound-variable "Unbound variable: ~S")
  (explain-like-experiments! 'wrong-type-arg "Wrong type to apply: ~S")
  ;; Guile prints its own banner only in an outermost REPL.
  (match (with-fluids ((*repl-stack* (list (make-repl 'scheme)))) (top-repl))
    (((? exact-integer? status)) status)
    ((#f) 1)
    (_ 0)))
