;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Rigid bodies as users meet them: bad input, saved states, threads and datasets.

(use-modules (rnrs bytevectors) (srfi srfi-1) (srfi srfi-64)
             (refmap) (refmap model stepping)
             (tests engine) (tests rigid-cases) (tests support))

(define (tank . options)
  (apply make-simulation (box '(-2 2) '(-2 2) 10 'no-slip) #:viscosity 0.02 options))

(define disc (circle 0 0 1/2))

(define (with-body sim shape . options)
  (apply add-rigid-body! sim shape options)
  sim)

(define (same-state? a b)
  (every (lambda (a b) (bytevector=? (cdr a) (cdr b))) (simulation-state a) (simulation-state b)))

(test-begin "rigid-input")

(test-group "bad arguments"
  (test-error-message "a negative stiffness" "stiffness" (spring -1))
  (test-error-message "a negative damping" "#:damping" (spring 1 #:damping -1))
  (test-error-message "an unknown mount" "#:y" (with-body (tank) disc #:y 'loose))
  (test-error-message "no density" "#:density" (with-body (tank) disc #:density 0))
  (test-error-message "a velocity that is fixed" "#:velocity"
                      (with-body (tank) disc #:x 'fixed #:velocity '(1 0)))
  (test-error-message "a displacement that is no number" "#:angle"
                      (step! (with-body (tank) disc #:angle (lambda (t) (if (> t 0.01) +nan.0 0))) 3))
  (test-error-message "a start in a wall" "crosses a side" (with-body (tank) (circle 0 -1.8 1/2)))
  (test-error-message "or in another body" "overlaps" (with-body (with-body (tank) disc) (circle 0.5 0 1/2)))
  (test-error-message "or around one" "overlaps"
                      (add-obstacle! (with-body (tank) (circle 0 0 0.3)) (circle 0 0 1.5)))
  (test-error-message "the paper's solids" "'sharp"
                      (add-solid! (with-body (tank #:interface 'paper) disc) (circle 1 1 0.4)
                                  #:shear-modulus 1)))

(test-group "bad motions"
  (define (driven sim motion)
    (advance! (with-body sim disc #:x motion #:y 'fixed #:angle 'fixed #:name "ram") 3))
  (define (leap t) (if (> t 0.5) 0.3 0))
  (test-error-message "a jump" '("#:x" "ram" "jumps at t = 0.5") (driven (tank) leap))
  (test-error-message "at the start" "jumps" (driven (tank) (lambda (t) (if (> t 0) 0.3 0))))
  (test-error-message "with a fixed step" "jumped" (driven (tank #:time-step 0.03) leap))
  (test-error-message "through a wall" '("ram" "through a side") (driven (tank) identity))
  (test-error-message "into an obstacle" '("ram" "into another")
                      (let ((sim (tank)))
                        (add-obstacle! sim (circle 1.2 0 0.4))
                        (driven sim identity)))
  (test-error-message "out of the focus" '("ram" "#:focus")
                      (driven (make-simulation (box '(-4 4) '(-4 4) 10 'no-slip #:focus '(-1 -1 1.5 1))
                                               #:viscosity 0.02)
                              identity))
  (test-error-message "against fluid that is shut in" "no way out"
                      (advance! (with-body (tank) (rectangle -0.3 -3 0.3 3)
                                           #:x (lambda (t) (* t t)) #:y 'fixed #:angle 'fixed)
                                1))
  (let* ((sim (with-body (tank) disc #:x identity))
         (twin (with-body (tank) disc #:x identity)))
    (error-message (lambda () (step! sim 1000)))
    (step! twin (simulation-steps sim))
    (test-assert "the step that fails changes nothing"
      (and (same-state? sim twin) (equal? (field sim 'phi) (field twin 'phi))))))

(test-group "a body that is fixed in every way is an obstacle"
  (let ((a (tank #:velocity vortices)) (b (tank #:velocity vortices)))
    (add-obstacle! a disc)
    (add-rigid-body! b disc #:x 'fixed #:y 'fixed #:angle 'fixed #:density 3)
    (test-assert "to the last bit" (same-state? (step! a 10) (step! b 10)))))

(define (menagerie seed)
  "Bodies of every kind, at random, on a grid that is large enough for two threads."
  (let* ((state (seed->random-state seed))
         (between (lambda (low high) (+ low (* (- high low) (random:uniform state)))))
         (sim (make-simulation (make-grid #:x '(0 8) #:y '(0 8) #:cells '(128 128)
                                          #:bottom 'no-slip #:top 'no-slip)
                               #:viscosity 0.01 #:gravity '(0 -3) #:track-losses? #t)))
    (add-obstacle! sim (circle 4 3 0.5))
    (do ((k 0 (+ k 1))) ((= k 8))
      (add-rigid-body! sim (translate (rotate (rectangle -0.3 -0.2 0.3 0.2) (between 0 3)) (list k 0.45))
                       #:density (expt 10 (between -2 3)) #:angular-velocity (between -2 2)
                       #:velocity (list (between -1 1) (between -1 0))))
    (add-probe! (add-rigid-body! sim (circle 2 5 0.5) #:name "mount" #:x (spring 3 #:damping 1)
                                 #:y (lambda (t) (* 0.3 (sin (* 3 t)))))
                2 5.4)
    (add-solid! sim (rectangle 2.2 4.85 3.5 5.15) #:shear-modulus 5 #:density 3)
    sim))

(for-each
 (lambda (seed)
   (test-group (simple-format #f "bodies of every kind, seed ~a" seed)
     (let ((whole (menagerie seed)) (resumed (menagerie seed)) (usual (threads)))
       (set-threads! 1)
       (restore-state! resumed (simulation-state (step! whole 25)))
       (step! whole 10)
       (set-threads! 2)
       (step! resumed 10)
       (set-threads! usual)
       (test-assert "have the same bits when restored, and on two threads" (same-state? whole resumed))
       (test-at-least "and stay above the floor" 0.2
                      (apply min (map (compose second rigid-body-position)
                                      (simulation-rigid-bodies whole)))))))
 '(1 2))

(test-group "datasets"
  (with-temporary-folder
    (let* ((sim (tank))
           (body (add-rigid-body! sim disc #:x (lambda (t) (* t t)) #:angle (lambda (t) (* 3 t))
                                  #:name "wheel"))
           (final (lambda (name) (array-ref (dataset-ref "run.nc" name) 2 0))))
      (run! sim #:until 1/2 #:every 1/4 #:output "run.nc")
      (test-close "have its motion" '(1/4 1 3/2 3)
                  (map final '(rigid-body-x rigid-body-u rigid-body-angle rigid-body-angular-velocity))
                  #:relative 1e-6)
      (test-equal "its loads" (list (first (fluid-force body)) (fluid-torque body) (driving-power body))
        (map final '(rigid-body-force-x rigid-body-torque rigid-body-power)))
      (test-equal "and its work" (assq-ref (energy-budget sim) 'driving-work)
        (array-ref (dataset-ref "run.nc" 'driving-work) 2)))))

(test-end "rigid-input")
