;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Rates of convergence in the paper's eight tests.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

(test-begin "convergence")

;; Of (test rates paper-rates), with the rates in the order of the dataset's norms.
(define table
  (with-temporary-folder
    (run-experiment "convergence" "reference=720")
    (apply zip (map (lambda (name) (array->list (dataset-ref "convergence/convergence.nc" name)))
                    '(test rate paper-rate)))))

(define (rate test)
  (first (second (assoc test table))))

(define (shortfall test)
  (abs (- (rate test) (first (third (assoc test table))))))

(for-each (lambda (row)
            (for-each (lambda (norm rate) (log-figure (string-append (first row) ", " norm) rate))
                      '("velocity L2" "velocity L1" "velocity max" "pressure L2") (second row)))
          table)

(test-group "velocity L2"
  (for-each (lambda (test) (test-figure test (rate test) >= 1.9)) '("A" "B")))

(test-group "velocity L2, less the paper's"
  (for-each (lambda (test) (test-figure test (shortfall test) <= 0.3))
            '("C" "C-prime" "E" "F" "F-prime"))
  (test-known-miss "D" (shortfall "D") <= 0.3 0.45))

(test-end "convergence")
