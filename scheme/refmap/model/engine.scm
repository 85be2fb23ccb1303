;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The engine's primitives, from the best build that this processor can run.

(define-module (refmap model engine)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base machine)         ;before OpenMP can bind this thread
  #:use-module (refmap config)
  #:export (instruction-set))

;; Loading while compiling too lets the compiler see the primitives.
(eval-when (expand load eval)
  (load-extension (extension-file "librefmap") "refmap_init_processor"))

(eval-when (expand load eval)
  (define chosen
    (let ((usable (filter (lambda (set) (memq set built-instruction-sets)) (%instruction-sets)))
          (wanted (getenv "REFMAP_SIMD")))
      (cond ((null? usable)
             (fail #f "refmap was built only for ~a, which this processor lacks"
                   built-instruction-sets))
            ((member wanted '(#f "")) (first usable))
            (else (check-choice #f "REFMAP_SIMD" (string->symbol wanted) usable)))))

  (load-extension (extension-file (simple-format #f "librefmap-~a" chosen))
                  "refmap_init_engine"))

(define (instruction-set)
  "Return the build of the engine that is in use: avx512, avx2 or baseline.  It is
the best that the processor has, unless the variable REFMAP_SIMD names another."
  chosen)
