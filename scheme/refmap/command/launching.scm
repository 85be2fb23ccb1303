;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What `refmap run' and `refmap reproduce' share.

(define-module (refmap command launching)
  #:use-module (refmap base check)
  #:use-module (refmap experiment program)
  #:use-module (refmap io context)
  #:use-module (refmap io progress)
  #:use-module (refmap model)
  #:export (launch-grammar
            launch-options-help
            call-with-launch-options))

(define launch-grammar
  '((output value) (force flag) (threads count) (quiet flag) (backtrace flag)))

(define launch-options-help "\
  --output DIR   put the results in DIR; by default the next free runs/NAME-001
  --force        overwrite what DIR holds
  --threads N    compute on N threads; results do not depend on N
  --quiet        show no progress
  --backtrace    show the calls that led to an error
")

(define (use-threads! count)
  (catch 'refmap-error
    (lambda () (set-threads! count))
    (lambda (key who message arguments . _)
      (usage-error "--threads: ~a" (apply simple-format #f message arguments)))))

(define (call-with-launch-options options thunk)
  "Call THUNK under the OPTIONS of launch-grammar."
  (and=> (assq-ref options 'threads) use-threads!)
  (parameterize ((quiet? (assq-ref options 'quiet))
                 (experiment-threads (assq-ref options 'threads))
                 (backtrace-wanted? (assq-ref options 'backtrace)))
    (dynamic-wind (const #t) thunk clear-progress!)))
