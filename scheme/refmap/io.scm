;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The public procedures for datasets and input files.

(define-module (refmap io)
  #:use-module (refmap io context)
  #:use-module (refmap io dataset)
  #:use-module (refmap io outline)
  #:re-export (dataset-ref
               dataset-variables
               dataset-dimensions
               dataset-attribute
               dataset-results
               write-dataset
               input-file
               read-outline))
