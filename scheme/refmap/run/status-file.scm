;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The record of a run in its folder: one Scheme datum that is read, never evaluated.

(define-module (refmap run status-file)
  #:use-module (ice-9 match)
  #:use-module (ice-9 textual-ports)
  #:use-module (refmap base files)
  #:use-module (refmap io provenance)
  #:export (run-record-file
            read-run-record
            run-refinement
            write-run-record))

(define (run-record-file folder)
  "Return the name of the record of the run in FOLDER."
  (in-vicinity folder "run.record"))

(define (read-run-record folder)
  "Return the record of the run in FOLDER as an alist, or #f if there is none.  It has
status (waiting, running, done, failed or interrupted), progress from 0 to 1, error, and the
alists parameters and results, among others."
  (match (text->datum (false-if-exception
                       (call-with-input-file (run-record-file folder) get-string-all
                         #:encoding "UTF-8")))
    (('refmap-run 1 . (and entries (((? symbol?) . _) ...))) entries)
    (_ #f)))

(define (run-refinement folder)
  "Return the grid-refinement that the run in FOLDER began with, or is to begin with."
  (recorded-refinement folder (assq-ref (or (read-run-record folder) '()) 'refinement)))

(define (write-run-record folder entries)
  "Make the alist ENTRIES the record of the run in FOLDER."
  (call-with-new-file #f (run-record-file folder) #t
    (lambda (partial)
      (call-with-output-file partial
        (lambda (port)
          (display "(refmap-run 1" port)
          (for-each (lambda (entry) (simple-format port "~% ~s" entry)) entries)
          (display ")\n" port))
        #:encoding "UTF-8"))))
