;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Long runs give the same bits on a changing team of threads, with every build of the engine
;;; that this processor can run.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap config) (tests support))

(define (compare-teams set case interface steps)
  "Run a CASE in a process of its own, since a process has one instruction SET."
  (run-command
   (list "guile" "-L" (source-file ".") "-c"
         (object->string
          `(begin (use-modules (refmap model engine) (tests teams))
                  (simple-format #t "~a differs by step ~a" (instruction-set)
                                 (first-difference (lambda () (,case ',interface)) ,steps)))))
   #:environment `(("REFMAP_SIMD" . ,(symbol->string set))) #:timeout 3600))

(test-begin "same-bits")

(for-each
 (lambda (set)
   (for-each (lambda (interface)
               (for-each (lambda (case steps)
                           (test-command (simple-format #f "~a steps of ~a, ~a, on ~a"
                                                        steps case interface set)
                                         0 (simple-format #f "~a differs by step #f" set)
                                         (compare-teams set case interface steps)))
                         '(flag colliding-bodies) '(10000 4000)))
             '(paper sharp)))
 (lset-intersection eq? built-instruction-sets ((@@ (refmap model engine) %instruction-sets))))

(test-end "same-bits")
