;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap: soft solids in fluids by the reference map technique.
;;;
;;; This module is the public interface; any other (refmap ...) module is internal.  Each layer
;;; is a folder, and the module of the same name lists what it makes public.

(define-module (refmap)
  #:use-module (refmap model)
  #:use-module (refmap io)
  #:use-module (refmap run)
  #:use-module (refmap experiment)
  #:use-module (refmap analysis)
  #:use-module (refmap sweep)
  #:use-module (refmap plot))

(for-each (lambda (layer)
            (module-re-export! (current-module)
                               (module-map (lambda (name _) name)
                                           (resolve-interface (list 'refmap layer)))))
          '(model io run experiment analysis sweep plot))
