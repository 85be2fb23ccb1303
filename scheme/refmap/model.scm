(define-module (refmap model))
