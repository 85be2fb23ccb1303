;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Rigid bodies against Dütsch, Durst, Becker and Lienhart, J. Fluid Mech. 360, 249 (1998); Wachs,
;;; Comput. Fluids 38, 1608 (2009); Ahn and Kallinderis, J. Comput. Phys. 219, 671 (2006); and exact
;;; solutions.

(use-modules (ice-9 match) (srfi srfi-64) (refmap)
             (tests physics) (tests rigid-cases) (tests support))

(define (error-in name expected value)
  (relative-error expected (log-figure name value)))

(test-begin "rigid")

(match (oscillating-cylinder 40 4)
  ((drag added-mass noise)
   (test-figure "error in Dütsch's drag" (error-in "drag" 2.09 drag) <= 0.03)
   (test-figure "error in Dütsch's added mass" (error-in "added mass" 1.45 added-mass) <= 0.03)
   (test-figure "noise in that force" noise <= 0.02)))

(for-each (lambda (density)
            (test-figure (simple-format #f "error in the first acceleration, density ~a" density)
                         (relative-error 1 (first-acceleration 40 density)) <= 0.03))
          '(0.01 0.1 0.5 5 1000))

(test-figure "towed against fixed" (relative-error (towed-drag 32 #f) (towed-drag 32 #t)) <= 0.01)

(test-figure "error in Couette torque"
             (greatest (map (lambda (ratio) (- ratio 1)) (couette-torque 40))) <= 0.02)

(test-figure "gap in the budget of a fin on a sprung disc"
             (budget-gap (finned-disc 40 #t #:x (spring 20 #:rest 0.3) #:angle (spring 3 #:rest 0.2)
                                      #:y (spring 20 #:rest 0.3 #:damping 0.2))
                         6)
             <= 0.03)

(test-figure "drift of momentum with a fin on a free disc"
             (momentum-drift (finned-disc 40 #t #:velocity '(1 0.5) #:angular-velocity 1) 3)
             <= 1e-4)

(test-figure "error in Wachs's Reynolds number"
             (error-in "Reynolds number" 259.5 (settling-speed 32)) <= 0.05)

(with-temporary-folder
  (let ((result (run-experiment "sprung-cylinder" "resolution=40" "until=60" "every=60")))
    (test-known-miss "error in the sprung cylinder's amplitude"
                     (error-in "amplitude" 0.56 (result 'amplitude)) <= 0.05 0.06)))

(test-end "rigid")
