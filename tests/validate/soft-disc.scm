;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The soft disc in a cavity.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

;; Some points of the centroid's path in Sugiyama and others, J. Comput. Phys. 230, 596 (2011),
;; as digitised for Saman Seifi's pyRMT.
(define published
  '((0.4117 0.5287) (0.2894 0.7211) (0.4548 0.8684) (0.7021 0.7662) (0.5565 0.5755)
    (0.4145 0.7154) (0.5035 0.8002) (0.6081 0.7308) (0.5424 0.7086)))

(define (path scheme)
  (with-temporary-folder
    (let ((result (run-experiment "soft-disc" "every=20" (string-append "viscous-scheme=" scheme))))
      (test-figure (string-append "change of area, " scheme) (abs (result 'area-change)) <= 0.01))
    (apply zip (map (lambda (name) (array->list (dataset-ref "soft-disc/path.nc" name)))
                    '(centroid-x centroid-y)))))

(define (distance-from-path point path)
  (define (from-segment a b)
    (let* ((along (map - b a))
           (share (/ (apply + (map * along (map - point a))) (square (norm along)))))
      (distance point (map (lambda (start step) (+ start (* (min 1 (max 0 share)) step))) a along))))
  (apply min (map from-segment path (cdr path))))

(test-begin "soft-disc")

(define implicit (path "implicit"))

(test-figure "distance from the published path"
             (greatest (map (lambda (point) (distance-from-path point implicit)) published)) <= 0.02)
(test-figure "implicit from explicit viscosity, at equal times"
             (greatest (map distance implicit (path "explicit"))) <= 0.005)

(test-end "soft-disc")
