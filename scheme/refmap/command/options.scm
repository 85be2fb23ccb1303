;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Command lines: options, NAME=VALUE words, and complaints about them.
;;;
;;; (ice-9 getopt-long) is not used because it exits with status 1 on bad usage
;;; and cannot suggest the nearest option.

(define-module (refmap command options)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:export (split-assignment
            parse-options))

(define (split-at-equals word)
  (match (string-index word #\=)
    (#f #f)
    (at (cons (string-take word at) (string-drop word (+ at 1))))))

(define (split-assignment word)
  "Return (NAME . TEXT), with NAME a symbol, if WORD is NAME=TEXT.  Otherwise return #f."
  (match (split-at-equals word)
    (((? (negate string-null?) name) . text) (cons (string->symbol name) text))
    (_ #f)))

(define (option-value option kind text)
  "Return the value that TEXT gives to OPTION, which is of KIND."
  (define number (false-if-exception (string->number text)))
  (define (expect valid? value what)
    (if valid? (value) (usage-error "~a needs ~a, not ~s" option what text)))
  (match kind
    ('value (expect (not (string-null? text)) (const text) "a value"))
    ('number (expect (finite-real? number) (const number) "a number"))
    ('count (expect (and (integer? number) (positive? number))
                    (lambda () (inexact->exact number))
                    "a whole number, 1 or more"))
    ('counts (map (lambda (item) (option-value option 'count item)) (string-split text #\,)))))

(define (parse-options arguments grammar)
  "Split the strings ARGUMENTS into two values: an alist of options, and the other words.
GRAMMAR lists (NAME KIND) for each option --NAME, where KIND is flag, value (a string),
number, count or counts (a list, between commas).  --help and -h are always the flag help,
and -- ends the options."
  (define known
    (map (match-lambda ((name kind) (list (simple-format #f "--~a" name) name kind)))
         (cons '(help flag) grammar)))
  (define (option? word)
    (and (string-prefix? "-" word) (> (string-length word) 1) (not (string->number word))))
  (let next ((arguments arguments) (options '()) (words '()))
    (match arguments
      (() (values options (reverse words)))
      (("--" . rest) (values options (append (reverse words) rest)))
      (("-h" . rest) (next (cons "--help" rest) options words))
      (((? option? word) . rest)
       (match-let (((option . text) (or (split-at-equals word) (cons word #f))))
         (match (assoc option known)
           (#f (usage-error "unknown option ~a; ~a" option (suggestion option (map car known))))
           ((_ name 'flag)
            (when text (usage-error "~a takes no value" option))
            (next rest (acons name #t options) words))
           ((_ name kind)
            (match (if text (cons text rest) rest)
              (((? (lambda (value) (or text (not (string-prefix? "--" value)))) value) . rest)
               (next rest (acons name (option-value option kind value) options) words))
              (_ (usage-error "~a needs a value" option)))))))
      ((word . rest) (next rest options (cons word words))))))
