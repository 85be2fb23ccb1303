;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What an experiment finds.

(define-module (refmap run results)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:use-module (refmap io context)
  #:use-module (refmap io names)
  #:use-module (refmap io progress)
  #:export (report!
            check-distinct
            loose-result-hook))

;; Run with the name and value of a result that is reported outside an experiment.
(define loose-result-hook (make-hook 2))

(define (check-result name value)
  "Return VALUE, the result NAME, with any vector of numbers made a list."
  (define listed
    (if (and (array? value) (not (string? value)) (= (array-rank value) 1))
        (array->list value)
        value))
  (check 'report! (simple-format #f "the value of ~a" name) listed
         (match-lambda
           ((or (? real?) (? symbol?) (? string?) (? boolean?) ((? real?) ..1)) #t)
           (_ #f))
         "a real number, symbol, string, boolean or list of numbers"))

(define (check-distinct name others)
  "Fail if the result NAME would be spelt in a dataset like one of the OTHERS."
  (for-each (lambda (other)
              (when (and (not (eq? name other)) (same-name? name other))
                (fail 'report! "~a and ~a would both be ~a in a dataset; rename one"
                      other name (netcdf-name name))))
            others))

(define (report! name value)
  "Print the result NAME, a symbol, as NAME = VALUE, and put it on record: in the datasets
and the folder of the experiment, where a sweep finds it, or outside an experiment in
the latest dataset.  VALUE is a real number, symbol, string, boolean or list of numbers."
  (check 'report! "the name" name
         (lambda (x) (and (or (symbol? x) (string? x)) (<= 1 (string-length (netcdf-name x)) 60)))
         "a symbol of up to 60 letters, such as 'amplitude")
  (let ((name (if (string? name) (string->symbol name) name))
        (value (check-result name value))
        (context (current-context)))
    (when context
      (check-distinct name (map car (context-results context)))
      (note-result! context name value))
    (clear-progress!)
    (simple-format #t "~a = ~a~%" name
                   (if (and (real? value) (not (integer? value))) (exact->inexact value) value))
    (force-output)
    (unless context
      (run-hook loose-result-hook name value))))
