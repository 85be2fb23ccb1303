;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; FSI2 of Turek and Hron, Lect. Notes Comput. Sci. Eng. 53, 371 (2006), by Featflow's finest grid.

(use-modules (srfi srfi-64) (tests physics) (tests support))

(define (results resolution)
  (with-temporary-folder
    (let ((result (run-experiment "fsi2" resolution "every=5")))
      (map (lambda (name) (cons name (log-figure (simple-format #f "~a, ~a" resolution name)
                                                 (result name))))
           '(tip-mean tip-amplitude frequency drag-mean drag-amplitude lift-amplitude)))))

(test-begin "fsi2")

(define six (results "resolution=30"))
(define eight (results "resolution=40"))

(define (error-in name published) (relative-error published (assq-ref six name)))

(test-known-miss "error in amplitude" (error-in 'tip-amplitude 0.0816) <= 0.03 0.055)
(test-figure "error in frequency" (error-in 'frequency 1.93) <= 0.02)
(test-figure "error in the amplitude of drag" (error-in 'drag-amplitude 77.7) <= 0.1)
(test-figure "error in the amplitude of lift" (error-in 'lift-amplitude 237.8) <= 0.1)
(test-figure "change in amplitude from six cells to eight"
             (error-in 'tip-amplitude (assq-ref eight 'tip-amplitude)) <= 0.02)

(test-end "fsi2")
