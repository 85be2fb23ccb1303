;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap list: the shipped experiments.

(define-module (refmap command list)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap command options)
  #:use-module (refmap config)
  #:use-module (refmap experiment program)
  #:export (main))

(define help "\
Usage: refmap list
List the experiments that come with refmap.  `refmap run NAME --help' shows the
parameters of one, and where its file is.
")

(define (main arguments)
  "List the shipped experiments.  Return the exit status."
  (define-values (options words) (parse-options arguments '()))
  (cond ((assq 'help options) (display help))
        ((pair? words) (usage-error "list takes no arguments, but was given ~a" (car words)))
        (else
         (let* ((names (shipped-experiments))
                (width (fold max 0 (map string-length names))))
           (for-each (lambda (name)
                       (simple-format #t "~a  ~a~%" (string-pad-right name width)
                                      (experiment-summary
                                       (find-experiment (in-vicinity (experiment-directory)
                                                                     name)))))
                     names))))
  0)
