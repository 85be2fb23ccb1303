(define-module (refmap run))
