;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Errors that name the argument and the cause.

(define-module (refmap base check)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:export (fail
            usage-error
            warn-user
            suggestion
            check
            check-real
            check-positive
            check-non-negative
            check-count
            check-vector
            check-choice
            check-procedure
            check-vector-or-procedure
            check-given
            check-keywords
            accepts?
            bad-result
            define/keywords
            finite-real?))

(define (fail who message . arguments)
  "Raise an error with the key refmap-error on behalf of the procedure named
WHO.  MESSAGE is a simple-format string for ARGUMENTS."
  (scm-error 'refmap-error (and who (symbol->string who)) message arguments #f))

(set-exception-printer!
 'refmap-error
 (lambda (port key arguments default-printer)
   (match arguments
     ((who message arguments . _)
      (when who (simple-format port "~a: " who))
      (apply simple-format port message arguments))
     (_ (default-printer)))))

(define (usage-error message . arguments)
  "Raise an error for which the command exits with status 2.  MESSAGE is a simple-format
string for ARGUMENTS."
  (scm-error 'refmap-usage-error #f message arguments #f))

(set-exception-printer!
 'refmap-usage-error
 (lambda (port key arguments default-printer)
   (print-exception port #f 'refmap-error arguments)))

(define (warn-user who message . arguments)
  "Print a warning from the procedure named WHO on the warning port.  MESSAGE is
a simple-format string for ARGUMENTS."
  (simple-format (current-warning-port) "warning: ~a: ~a~%"
                 who (apply simple-format #f message arguments)))

(define (edit-distance a b)
  "Count the insertions, deletions and substitutions that turn string A into B."
  (define (next-row char above)
    (reverse
     (fold (lambda (other diagonal up row)
             (cons (min (+ up 1)
                        (+ (car row) 1)
                        (+ diagonal (if (char-ci=? char other) 0 1)))
                   row))
           (list (+ (car above) 1))
           (string->list b) above (cdr above))))
  (last (string-fold next-row (iota (+ (string-length b) 1)) a)))

(define (suggestion word candidates)
  "Return the end of a message about the unknown WORD: the nearest of CANDIDATES
if one is close, or else a list of them.  All are compared as they display."
  (define (text x) (object->string x display))
  (define (bare x) (string-trim (text x) (char-set #\# #\: #\-)))
  (define (distance x)
    (if (and (> (string-length (bare word)) 2)
             (string-contains-ci (bare x) (bare word)))
        1
        (edit-distance (bare word) (bare x))))
  (match (stable-sort candidates (lambda (a b) (< (distance a) (distance b))))
    (() "there are none")
    ((nearest . _)
     (if (<= (distance nearest) (let ((size (string-length (bare word))))
                                    (min (- size 1) (max 2 (quotient size 3)))))
         (string-append "did you mean " (text nearest) "?")
         (string-append "choose from " (string-join (map text candidates) ", "))))))

(define (abbreviate value)
  "Write VALUE to a string short enough for a message."
  (let ((text (object->string value)))
    (if (> (string-length text) 80)
        (string-append (string-take text 77) "...")
        text)))

(define (check who name value valid? expected)
  "Return VALUE if it satisfies VALID?.  Otherwise fail on behalf of WHO, saying
that the argument NAME must be EXPECTED, a phrase such as \"a string\"."
  (if (valid? value)
      value
      (fail who "~a must be ~a, not ~a" name expected (abbreviate value))))

(define (finite-real? x)
  "Is X a real number that is finite as a double?"
  (and (real? x) (finite? (exact->inexact x))))

(define (check-real who name value)
  "Return VALUE, the argument NAME of WHO, as a double; it must be finite."
  (exact->inexact (check who name value finite-real? "a finite number")))

(define (check-positive who name value)
  "Return VALUE, the argument NAME of WHO, as a double; it must be above zero."
  (exact->inexact
   (check who name value
          (lambda (x) (and (finite-real? x) (positive? (exact->inexact x))))
          "a positive number")))

(define (check-non-negative who name value)
  "Return VALUE, the argument NAME of WHO, as a double; it must be zero or more."
  (exact->inexact
   (check who name value (lambda (x) (and (finite-real? x) (>= x 0)))
          "a number, zero or more")))

(define* (check-count who name value #:optional (least 0) (most (- (expt 2 53) 1)))
  "Return VALUE, the argument NAME of WHO, as an exact integer; it must be a
whole number from LEAST to MOST."
  (check who name value (lambda (x) (and (integer? x) (>= x least)))
         (simple-format #f "a whole number, ~a or more" least))
  (inexact->exact
   (check who name value (lambda (x) (<= x most))
          (simple-format #f "at most ~a" most))))

(define (check-vector who name value)
  "Return VALUE, the argument NAME of WHO, as a list of two doubles."
  (map exact->inexact
       (check who name value
              (match-lambda (((? finite-real?) (? finite-real?)) #t) (_ #f))
              "a list of two finite numbers")))

(define (check-choice who name value choices)
  "Return VALUE, the argument NAME of WHO; it must be one of CHOICES."
  (cond ((member value choices) value)
        ((and (string? value) (memq (string->symbol value) choices))
         (fail who "~a must be a symbol; write '~a, not ~s" name value value))
        (else (fail who "~a cannot be ~a; ~a"
                    name (abbreviate value) (suggestion value choices)))))

(define (accepts? object count)
  "Is OBJECT a procedure that can take COUNT arguments?"
  (and (procedure? object)
       (match (procedure-minimum-arity object)
         ((required optional rest?)
          (and (<= required count) (or rest? (<= count (+ required optional)))))
         (#f #t))))

(define (check-procedure who name value . parameters)
  "Return VALUE, the argument NAME of WHO; it must be a procedure that can take
PARAMETERS, the symbols by which a message calls them."
  (check who name value (lambda (x) (accepts? x (length parameters)))
         (simple-format #f "a procedure of ~a" parameters)))

(define (check-vector-or-procedure who name value . parameters)
  "Return VALUE, the argument NAME of WHO; it must be a vector, which is made of
doubles, or a procedure of PARAMETERS."
  (cond ((procedure? value) (apply check-procedure who name value parameters))
        ((pair? value) (check-vector who name value))
        (else (check who name value (const #f)
                     (simple-format #f "a list of two numbers or a procedure of ~a" parameters)))))

(define (check-given who name value)
  "Return VALUE, the keyword argument NAME of WHO, which has no default."
  (or value (fail who "~a must be given" name)))

(define (bad-result who name value expected . arguments)
  "Fail on behalf of WHO because the user's procedure NAME, given ARGUMENTS, returned
VALUE instead of EXPECTED, a phrase."
  (fail who "~a must return ~a, but for ~a it returned ~a"
        name expected arguments (abbreviate value)))

(define (check-keywords who arguments keywords)
  "Check that ARGUMENTS, given to WHO, alternate between KEYWORDS and values."
  (match arguments
    (() #t)
    (((? keyword? keyword) . rest)
     (cond ((not (memq keyword keywords))
            (fail who "unknown keyword ~a; ~a" keyword (suggestion keyword keywords)))
           ((null? rest) (fail who "~a needs a value" keyword))
           (else (check-keywords who (cdr rest) keywords))))
    ((stray . _)
     (fail who "unexpected argument ~a where a keyword should be; ~a"
           (abbreviate stray) (suggestion stray keywords)))))

(define-syntax define/keywords
  (lambda (form)
    "Like define* with #:key and a docstring, but a misspelt keyword is answered
with the nearest right one."
    (define (keyword-of key)
      (match (syntax->datum key)
        ((or (name _) name) (symbol->keyword name))))
    (syntax-case form ()
      ((_ (name formal ...) docstring body ...)
       (let ((keys (cdr (find-tail (lambda (x) (eq? (syntax->datum x) #:key))
                                   #'(formal ...)))))
         #`(define* (name formal ... #:allow-other-keys #:rest arguments)
             docstring
             (check-keywords 'name arguments '#,(map keyword-of keys))
             (let () body ...)))))))
