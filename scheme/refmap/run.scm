;;; The public face of runs: experiments, datasets and checkpoints.

(define-module (refmap run)
  #:use-module (refmap checkpoint)
  #:use-module (refmap context)
  #:use-module (refmap course)
  #:use-module (refmap dataset)
  #:use-module (refmap loop)
  #:use-module (refmap parameters)
  #:use-module (refmap results)
  #:re-export (run!
               at-every
               save-checkpoint
               restore-checkpoint!
               define-param
               report!
               input-file
               dataset-ref
               dataset-variables
               dataset-dimensions
               dataset-attribute
               dataset-results
               write-dataset))
