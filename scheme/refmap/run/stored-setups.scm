;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the files that a run has left tell of the set-up of its simulations.

(define-module (refmap run stored-setups)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io provenance)
  #:export (simulation-files
            stored-attributes
            stored-setup))

(define (simulation-files place)
  "List PLACE, or if it is a folder, the checkpoints and datasets in it."
  (match (scandir place (lambda (name)
                          (or (string-suffix? ".checkpoint" name) (string-suffix? ".nc" name))))
    (#f (list place))
    (names (map (lambda (name) (in-vicinity place name)) names))))

(define (stored-attributes file)
  "Return the attributes of FILE, or none if it cannot be read."
  (or (false-if-exception (call-with-netcdf #f file netcdf-attributes)) '()))

(define (stored-setup attributes)
  "Return the set-up in the ATTRIBUTES of a checkpoint or a dataset, as simulation-setup gives it.
It is empty if they have none."
  (define (line->fact line)
    (and=> (string-contains line ": ")
           (lambda (end) (cons (string-take line end) (string-drop line (+ end 2))))))
  (match (map (lambda (name) (assoc-ref attributes name)) '("refmap_format" "setup"))
    (("checkpoint" (= text->datum (? list? setup))) setup)
    ((_ (? string? lines)) (filter-map line->fact (string-split lines #\newline)))
    (_ '())))
