;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The manual against the product: nothing is missing, and nothing is left over.

(use-modules (ice-9 match)
             (ice-9 regex)
             (ice-9 string-fun)
             (srfi srfi-1)
             (srfi srfi-64)
             (system vm program)
             (refmap)
             (tests support))

(define (matches pattern text)
  "List what the first group of PATTERN matches in TEXT."
  (let ((ascii (string-filter char-set:ascii text)))
    (map (lambda (match) (match:substring match 1)) (list-matches pattern ascii))))

(define exports
  (module-map (lambda (name variable) (cons (symbol->string name) (variable-ref variable)))
              (resolve-interface '(refmap))))

(define reference (read-file (source-file "doc/reference.md")))

;; Each call that the reference shows, as a list of words.
(define calls (map string-tokenize (matches "`\\(([^()`]*)\\)`" reference)))

(define (keywords-of procedure)
  (map (compose object->string car)
       (or (and (program? procedure) (assq-ref (program-arguments-alist procedure) 'keyword)) '())))

(test-begin "manual")

(test-equal "the reference shows every export, with exactly its keywords" '()
  (filter-map (match-lambda
                ((name . value)
                 (and (match (assoc name calls)
                        (#f (not (string-contains reference (string-append "| `" name "` |"))))
                        ((_ . words)
                         (not (lset= string=? (keywords-of value)
                                     (filter (lambda (word) (string-prefix? "#:" word)) words)))))
                      (cons name (keywords-of value)))))
              exports))

(test-equal "and nothing that is not exported" '()
  (remove (lambda (name) (assoc name exports)) (matches "\n\\| `\\(([^ )]+)" reference)))

(test-equal "and every field" '()
  (remove (lambda (name) (string-contains reference (simple-format #f "`~a`" name))) (field-names)))

(test-equal "the man page has every option that a command's help has" '()
  (let ((options (lambda (text) (matches "(--[a-z][a-z-]*)" text))))
    (lset-difference
     string=?
     (append-map (lambda (command)
                   (options (command-output (run-command (list "refmap" command "--help")))))
                 '("run" "sweep" "converge" "reproduce" "plot" "movie" "list"))
     (options (string-replace-substring (read-file (source-file "doc/refmap.1")) "\\-" "-")))))

(test-end "manual")
