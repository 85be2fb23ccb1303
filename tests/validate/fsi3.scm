;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; FSI3 of Turek and Hron, Lect. Notes Comput. Sci. Eng. 53, 371 (2006), by Featflow's finest grid.

(use-modules (srfi srfi-64) (tests physics) (tests support))

(define (errors resolution)
  (with-temporary-folder
    (let ((result (run-experiment "fsi3" resolution "focus=true" "every=4")))
      (map (lambda (name published)
             (let ((label (simple-format #f "~a, ~a" resolution name)))
               (cons name (relative-error published (log-figure label (result name))))))
           '(tip-amplitude frequency drag-mean lift-amplitude)
           '(0.03499 5.46 460.5 153.9)))))

(test-begin "fsi3")

(let ((six (errors "resolution=30")))
  (test-known-miss "error in amplitude, at six cells" (assq-ref six 'tip-amplitude) <= 0.04 0.065)
  (test-figure "error in frequency" (assq-ref six 'frequency) <= 0.02)
  (test-figure "error in the mean drag" (assq-ref six 'drag-mean) <= 0.03)
  (test-figure "error in the amplitude of lift" (assq-ref six 'lift-amplitude) <= 0.1))

(test-figure "error in amplitude, at twelve cells"
             (assq-ref (errors "resolution=60") 'tip-amplitude) <= 0.04)

(test-end "fsi3")
