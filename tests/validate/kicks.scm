;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A thin flag's growth rate, for kicks that differ a hundredfold.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

(test-begin "kicks")

(with-temporary-folder
 (let* ((runs (sweep-runs (sweep 'flag '((perturbation 0.1 0.01 0.001) (aspect . 20)
                                         (rigidity . 0.001) (re . 400) (mass-ratio . 0.2)
                                         (resolution . 160) (focus . "(-0.25 -0.35 1.45 0.35)")
                                         (until . 16) (every . 0))
                                 #:output "kicks")))
        (rates (map (lambda (run) (assq-ref run 'growth-rate)) runs)))
   (for-each (lambda (run rate)
               (test-figure (format #f "growth rate after a kick of ~a" (assq-ref run 'perturbation))
                            rate >= (assq-ref run 'growth-rate-error)))
             runs rates)
   (test-figure "their spread, over the greatest" (- 1 (/ (apply min rates) (apply max rates)))
                <= 0.1)))

(test-end "kicks")
