;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Telling the user of work begun with the sharp interface of 0.2, which was another scheme.

(define-module (refmap run former-sharp)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io provenance)
  #:export (former-sharp?
            warn-of-former-sharp))

(define (former-sharp? file)
  "Is FILE a checkpoint or a dataset of a simulation with the sharp interface of 0.2?"
  (let ((attributes (or (false-if-exception (call-with-netcdf #f file netcdf-attributes)) '())))
    (match (map (lambda (name) (assoc-ref attributes name))
                '("refmap_format" "refmap_version" "setup"))
      ((kind (? string? version) (? string? setup))
       (and (any (lambda (series) (string-prefix? series version)) '("0.1." "0.2."))
            (if (equal? kind "checkpoint")
                (member '("interface" . "sharp") (or (text->datum setup) '()))
                (member "interface: sharp" (string-split setup #\newline)))
            #t))
      (_ #f))))

(define (simulation-files place)
  "List PLACE, or if it is a folder, the checkpoints and datasets in it."
  (match (scandir place (lambda (name)
                          (or (string-suffix? ".checkpoint" name) (string-suffix? ".nc" name))))
    (#f (list place))
    (names (map (lambda (name) (in-vicinity place name)) names))))

(define (warn-of-former-sharp who subject places)
  "Warn on behalf of WHO that SUBJECT changes its scheme, if any of PLACES, which are files and
folders, holds work done with the sharp interface of 0.2."
  (when (any (lambda (place) (any former-sharp? (simulation-files place))) places)
    (warn-user who "~a was begun with the sharp interface of refmap 0.2, and goes on with the \
new sharp interface, which is a different and more accurate scheme" subject)))
