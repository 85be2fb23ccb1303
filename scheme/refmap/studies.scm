(define-module (refmap studies))
