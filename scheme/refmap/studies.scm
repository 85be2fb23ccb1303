;;; The public procedures for studies: signals, outlines, sweeps and transitions.

(define-module (refmap studies)
  #:use-module (refmap outline)
  #:use-module (refmap signals)
  #:use-module (refmap sweep)
  #:use-module (refmap transition)
  #:re-export (dominant-mode
               mode?
               mode-amplitude
               mode-frequency
               growth-rate
               growth-rate-error
               flapping-regime
               read-outline
               sweep
               find-transition
               transition-value
               transition-uncertainty
               transition-runs
               connell-yue-mass-ratio))
