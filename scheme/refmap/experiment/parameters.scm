;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; An experiment's parameters, and their values as people write them.

(define-module (refmap experiment parameters)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io context)
  #:use-module (refmap io provenance)
  #:export (define-param
            parameter-value
            parse-parameter
            parameter->text))

(define-syntax define-param
  (syntax-rules ()
    "(define-param NAME DEFAULT DOC) defines NAME as an input of an experiment.  It is
DEFAULT unless `refmap run' or a sweep gives it a value.  DOC says what it means."
    ((_ name default) (define-param name default ""))
    ((_ name default doc) (define name (parameter-value 'name default doc)))
    ((_ . rest) (syntax-error "expected (define-param NAME DEFAULT \"what it means\")"))))

(define (parameter-value name default doc)
  "Return the value of the parameter NAME in this run, and put it on record."
  (check 'define-param (simple-format #f "the description of ~a" name) doc string? "a string")
  (match (current-context)
    (#f default)
    (context
     (let ((value (match (assq-ref (context-given context) name)
                    (#f default)
                    (given (given default)))))
       (note-parameter! context name value)
       value))))

(define (text->number text)
  "Return the finite real number that TEXT spells, or #f."
  (let ((number (false-if-exception
                 (string->number (string-map (match-lambda (#\x2212 #\-) (char char))
                                             (string-trim-both text))))))
    (and (finite-real? number) number)))

(define truth-values
  '(("#t" . #t) ("true" . #t) ("#true" . #t) ("yes" . #t) ("on" . #t)
    ("#f" . #f) ("false" . #f) ("#false" . #f) ("no" . #f) ("off" . #f)))

(define (refuse-number name text)
  "Explain why TEXT is no value for the numeric parameter NAME."
  (define (numbers-between? separator)
    (let ((parts (string-split text separator)))
      (and (pair? (cdr parts)) (every text->number parts))))
  (define (meaning pattern what replacement)
    (and (string-match pattern text)
         (simple-format #f "~a, write ~a=~a" what name
                        (string-join (string-split text #\,) replacement))))
  (if (or (numbers-between? #\,) (numbers-between? #\:))
      (usage-error
       "~a=~a is not one number.~a" name text
       (string-join
        (filter identity
                (list (meaning "^[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?$"
                               "If the comma is decimal" ".")
                      (meaning "^[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+$" "If it marks thousands" "")
                      (simple-format #f "For a run with each value, use `refmap sweep ... ~a=~a'"
                                     name text)))
        "\n  " 'prefix))
      (usage-error "~a must be a finite number such as 0.5, 1e3 or 1/2, not ~s" name text)))

(define (parse-list name text default)
  "Return the list in TEXT, written either in parentheses or with commas."
  (define (items text)
    (string-tokenize text (char-set-complement (char-set #\, #\space #\tab))))
  (define bare (string-trim-both text (char-set #\' #\space)))
  (define (parse item)
    (parse-parameter name item
                     (match default ((example . _) (if (pair? example) #f example)) (() #f))))
  (cond ((not (string-prefix? "(" bare)) (map parse (items bare)))
        ((and (string-index bare #\,) (string-suffix? ")" bare) (not (string-index bare #\"))
              (not (string-index bare #\( 1)))
         (map parse (items (string-trim-both bare (char-set #\( #\))))))
        (else
         (match (text->datum (string-append "(" bare ")"))
           (((? list? value)) value)
           (_ (usage-error "~a must be a list such as 1,2 or '(1 2)', not ~s" name text))))))

(define (parse-parameter name text default)
  "Return the value that TEXT gives to the parameter NAME.  Its DEFAULT tells what kind of
value is wanted; #f admits any.  TEXT is never evaluated."
  (define number (text->number text))
  (define truth (assoc (string-downcase (string-trim-both text)) truth-values))
  (match default
    ((? string?) text)
    ((? number?)
     (cond ((not number)
            (if (equal? text "+inf.0") +inf.0 (refuse-number name text)))
           ;; So that 1e3 can count things, as the default can.
           ((and (exact? default) (integer? number) (< (abs number) (expt 2 53)))
            (inexact->exact number))
           (else number)))
    ((? list?) (parse-list name text default))
    (#t (cond (truth (cdr truth))
              ((memv number '(0 1)) (= number 1))
              (else (usage-error "~a must be true or false, not ~s" name text))))
    (_ (cond ((string-null? text) (usage-error "~a= needs a value" name))
             (number number)
             ((symbol? default) (string->symbol (string-trim text #\')))
             (truth (cdr truth))
             ((string-prefix? "(" text) (parse-list name text '()))
             ((string-match "^[-+.0-9eE]+([,:][-+.0-9eE]+)+$" text) (refuse-number name text))
             (else text)))))

(define (parameter->text value)
  "Return the text that parse-parameter turns into VALUE."
  (match value
    ((? string?) value)
    ((? symbol?) (symbol->string value))
    (#t "true")
    (#f "false")
    (_ (datum->text value))))
