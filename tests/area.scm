;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Solids that are given back the area that the paper's scheme loses.

(use-modules (srfi srfi-1) (srfi srfi-64) (ice-9 match) (refmap) (tests engine) (tests support))

(test-begin "area")

(define (area-change sim time)
  (let* ((solid (first (simulation-solids sim)))
         (start (solid-area solid)))
    (advance! sim time)
    (abs (- (/ (solid-area solid) start) 1))))

(define (coarse-flag interface conserve?)
  (let* ((sim (make-simulation (make-grid #:x '(-1 3) #:y '(-1 1) #:cells '(128 64)
                                          #:left (imposed-velocity '(1 0)) #:right 'outflow)
                               #:viscosity 1/400 #:velocity '(1 0) #:conserve-area? conserve?
                               #:interface interface))
         (flag (add-solid! sim (capsule 0 0 1 0 0.1) #:shear-modulus 2 #:density 1.4
                           #:velocity (lambda (X _Y) (list 0 (* 0.5 X))))))
    (add-tether! flag (circle 0 0 0.05))
    sim))

(test-group-if validating? "a coarse flag that flaps"
  (test-at-least "loses area" 0.03 (area-change (coarse-flag 'paper #f) 40))
  (test-at-most "unless that is conserved" 0.01 (area-change (coarse-flag 'paper #t) 40))
  (test-at-most "or its surface is sharp" 0.01 (area-change (coarse-flag 'sharp #f) 40)))

(define* (stirred-bar conserve? #:key (shift 0) (density 1) (sides '()))
  "A bar in vortices, with both moved up by SHIFT."
  (let ((sim (make-simulation (apply centred-grid 64 sides) #:viscosity 1e-2
                              #:velocity (lambda (x y) (vortices x (- y shift)))
                              #:conserve-area? conserve? #:interface 'paper)))
    (add-solid! sim (capsule -0.5 shift 0.4 shift 0.1) #:shear-modulus 1 #:density density)
    sim))

(test-group "the flow stays much the same"
  (for-each (match-lambda
              ((name . options)
               (match (map (lambda (conserve?)
                             (field (advance! (apply stirred-bar conserve? options) 1) 'u))
                           '(#f #t))
                 ((plain conserving)
                  (test-at-most name 0.01 (relative-difference plain conserving))
                  (test-at-least "though not quite" 1e-6 (relative-difference plain conserving))))))
            '(("periodic")
              ("closed" #:sides (#:left no-slip #:right no-slip #:bottom no-slip #:top no-slip))
              ("with an iterated projection" #:density 0.2))))

;; With no way out, the fluid must make room evenly, and not at some row that the solver favours.
(match (map (lambda (shift) (advance! (stirred-bar #t #:shift shift) 1)) '(0 1/2))
  ((here above)
   (test-close "a periodic box has no special place"
               (sample here 'u 0.3 0.45) (sample above 'u 0.3 0.95) #:absolute 1e-10)))

(let ((sim (make-simulation (centred-grid 48) #:viscosity 1e-3 #:velocity '(0.4 -0.3)
                            #:conserve-area? #t #:interface 'paper)))
  (add-solid! sim (star 0 0 5 0.6 0.35) #:shear-modulus 1)
  (test-close "a solid that only moves along is left alone"
              '(0.4 -0.3) (solid-velocity (first (simulation-solids (advance! sim 1))))
              #:absolute 1e-12))

(with-temporary-folder
 (save-checkpoint (stirred-bar #t) "saved")
 (test-error-message "a checkpoint tells the difference" "conserve-area?"
                     (restore-checkpoint! (stirred-bar #f) "saved"))
 (save-checkpoint (stirred-bar #f) "plain")
 (test-error-message "either way" "conserve-area?" (restore-checkpoint! (stirred-bar #t) "plain")))

(test-error-message "the choice is checked" "#:conserve-area?" (stirred-bar 'yes))

(test-end "area")
