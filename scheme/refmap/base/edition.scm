;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Editions: the sets of defaults that refmap has had, each named after its first release.
;;;
;;; A run or a sweep keeps for life the edition that it began with, and its records and datasets
;;; name it.  So a default can improve without changing the method in the middle of a study.

(define-module (refmap base edition)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:export (current-edition
            default-interface
            call-with-edition
            recorded-edition))

;; The default interface of each edition, the latest first.
(define editions '(("0.3" . sharp) ("0.2" . paper)))

(define current-edition (make-parameter (caar editions)))

;; What make-simulation takes if it is given none.
(define default-interface (make-parameter (cdar editions)))

(define (call-with-edition edition thunk)
  "Call THUNK with the defaults of EDITION."
  (parameterize ((current-edition edition)
                 (default-interface (assoc-ref editions edition)))
    (thunk)))

(define (recorded-edition file entry)
  "Return the edition of FILE, in which ENTRY names it.  Files of 0.2 name none, which is #f."
  (match entry
    (#f "0.2")
    ((? (lambda (name) (assoc name editions))) entry)
    (_ (fail #f "~a was begun with the defaults of refmap ~a, which are not known here; \
upgrade refmap" file entry))))
