;;; The public procedures for studies: signals, outlines, sweeps and transitions.

(define-module (refmap studies)
  #:use-module (refmap signals)
  #:re-export (dominant-mode
               mode?
               mode-amplitude
               mode-frequency
               growth-rate
               growth-rate-error
               flapping-regime))
