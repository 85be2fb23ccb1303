(define-module (refmap plot))
