;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Results are the same bits however many threads there are, and however that changes.
;;; See validate/same-bits.scm for long runs.

(use-modules (srfi srfi-64) (tests teams))

(test-begin "same-bits")

(for-each (lambda (interface)
            (test-group (symbol->string interface)
              (test-eqv "a flag" #f (first-difference (lambda () (flag interface)) 150))
              (test-eqv "colliding bodies" #f
                        (first-difference (lambda () (colliding-bodies interface)) 80))
              (test-eqv "a disc and a plate" #f
                        (first-difference (lambda () (disc-and-plate interface)) 30))))
          '(paper sharp))

(test-end "same-bits")
