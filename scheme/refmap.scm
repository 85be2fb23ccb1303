;;; refmap: soft solids in fluids by the reference map technique.
;;;
;;; This module is the public interface.  It gathers every export of the
;;; modules below; any other (refmap ...) module is internal.

(define-module (refmap))

(for-each (lambda (part)
            (let ((interface (resolve-interface (list 'refmap part))))
              (module-use! (current-module) interface)
              (module-re-export! (current-module)
                                 (module-map (lambda (name _) name) interface))))
          '(model run studies plot))
