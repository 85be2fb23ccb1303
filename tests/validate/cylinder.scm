;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The cylinder of Schäfer and Turek, Notes Numer. Fluid Mech. 52, 547 (1996).

(use-modules (srfi srfi-64) (tests physics) (tests support))

(define (error-in name published . assignments)
  (with-temporary-folder
    (let ((result (apply run-experiment "cylinder" "every=10" assignments)))
      (relative-error published (log-figure (string-join (cons (symbol->string name) assignments))
                                            (result name))))))

(test-begin "cylinder")

(test-figure "error in drag, 30 cells" (error-in 'drag-coefficient 5.58 "resolution=30") <= 0.05)
(test-figure "error in drag, 60 cells" (error-in 'drag-coefficient 5.58 "resolution=60") <= 0.02)
(test-figure "error in Strouhal number" (error-in 'strouhal-number 0.30 "re=100") <= 0.03)

(test-end "cylinder")
