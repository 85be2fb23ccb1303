;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Telling the user of work begun with the sharp interface of 0.2, which was another scheme.

(define-module (refmap run former-sharp)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap run stored-setups)
  #:export (former-sharp?
            warn-of-former-sharp))

(define (former-sharp? file)
  "Is FILE a checkpoint or a dataset of a simulation with the sharp interface of 0.2?"
  (let* ((attributes (stored-attributes file))
         (version (assoc-ref attributes "refmap_version")))
    (and (string? version)
         (any (lambda (series) (string-prefix? series version)) '("0.1." "0.2."))
         (equal? (assoc-ref (stored-setup attributes) "interface") "sharp"))))

(define (warn-of-former-sharp who subject places)
  "Warn on behalf of WHO that SUBJECT changes its scheme, if any of PLACES, which are files and
folders, holds work done with the sharp interface of 0.2."
  (when (any (lambda (place) (any former-sharp? (simulation-files place))) places)
    (warn-user who "~a was begun with the sharp interface of refmap 0.2, and goes on with the \
new sharp interface, which is a different and more accurate scheme" subject)))
