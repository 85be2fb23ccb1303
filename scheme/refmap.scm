;;; refmap: soft solids in fluids by the reference map technique.
;;;
;;; This module is the public interface.  It gathers every export of the
;;; modules below; any other (refmap ...) module is internal.

(define-module (refmap)
  #:use-module (refmap model)
  #:use-module (refmap run)
  #:use-module (refmap studies)
  #:use-module (refmap plot))

(for-each (lambda (part)
            (module-re-export! (current-module)
                               (module-map (lambda (name _) name)
                                           (resolve-interface (list 'refmap part)))))
          '(model run studies plot))
