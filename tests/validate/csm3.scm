;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; CSM3 of Turek and Hron, Lect. Notes Comput. Sci. Eng. 53, 371 (2006), by Featflow's finest grid.

(use-modules (srfi srfi-64) (tests physics) (tests support))

(test-begin "csm3")

(with-temporary-folder
  (let ((result (run-experiment "csm3")))
    (define (error-in name published) (relative-error published (log-figure name (result name))))
    (log-figure "tip-mean" (result 'tip-mean))
    (test-figure "error in amplitude" (error-in 'tip-amplitude 0.0652) <= 0.03)
    (test-figure "error in frequency" (error-in 'frequency 1.0995) <= 0.02)))

(test-end "csm3")
