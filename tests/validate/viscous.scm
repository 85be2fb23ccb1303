;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Soft bodies in creeping flow, at length.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests viscous-cases))

(test-begin "validate/viscous")

(test-group "a cell in a microchannel"
  (test-figure "error in strain energy, against short steps"
               (relative-error (strain-energy (cell-in-channel #:max-step 4e-6))
                               (strain-energy (cell-in-channel)))
               <= 0.03)
  (test-figure "steps if it is 1000 times as viscous"
               (simulation-steps (cell-in-channel #:viscosity 1)) <= 500)
  (test-figure "steps if it is 100 times as stiff"
               (simulation-steps (cell-in-channel #:modulus 1e5)) <= 500))

(for-each
 (lambda (ca)
   (test-group (simple-format #f "a disc in shear at Ca ~a, with 20 cells per radius" ca)
     (let* ((samples (sheared-disc 20 ca 20))
            (settled (map first (drop samples 2)))
            (exact (/ ca (norm (list 1 ca)))))
       (test-figure "error in deformation"
                    (greatest (map (lambda (found) (relative-error exact found)) settled)) <= 0.02)
       (test-figure "its range from t = 6 to 20"
                    (/ (- (apply max settled) (apply min settled)) exact) <= 0.01)
       (if (< ca 0.2)
           (test-figure "change of area" (greatest (map second samples)) <= 0.002)
           (test-known-miss "change of area" (greatest (map second samples)) <= 0.002 0.008)))))
 '(0.1 0.3 0.6))

(test-end "validate/viscous")
