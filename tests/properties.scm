;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What must hold of any valid set-up, tried on seeded random ones.

(use-modules (ice-9 match) (srfi srfi-1) (srfi srfi-64) (refmap) (tests engine)
             ((tests physics) #:select (test-figure test-known-miss)) (tests support))

(define interfaces '(paper sharp))

(define (random-simulation seed interface)
  "Return vortices among obstacles, and with an INTERFACE among solids too.  Nothing drives them."
  (define state (seed->random-state seed))
  (define (between low high) (+ low (random (exact->inexact (- high low)) state)))
  (define (any-of . items) (list-ref items (random (length items) state)))
  (define (ends)
    (if (zero? (random 4 state))
        '(periodic periodic)
        (list-tabulate 2 (lambda (_) (any-of 'no-slip 'free-slip 'outflow 'outflow)))))
  (define (vortex)
    (let* ((x0 (between -0.7 0.7)) (y0 (between -0.7 0.7)) (radius (between 0.2 0.35))
           (speed (* (any-of -1 1) (between 1 2))))
      (lambda (x y)
        (let* ((a (/ (- x x0) radius)) (b (/ (- y y0) radius))
               (size (* speed (exp (- (+ (* a a) (* b b)))))))
          (list (* (- b) size) (* a size))))))
  (define (somewhere shape corner)
    (let* ((angle (between 0 pi)) (place (map (lambda (sign) (* sign (between 0.4 0.5))) corner)))
      (translate (rotate shape angle) place)))
  (match-let* (((left right) (ends))
               ((bottom top) (ends))
               (cells (list-tabulate 2 (lambda (_) (+ 40 (random 17 state)))))
               (viscosity (expt 10 (between -3.5 -2)))
               (vortices (list-tabulate 4 (lambda (_) (vortex))))
               (sim (make-simulation
                     (make-grid #:x '(-1 1) #:y '(-1 1) #:cells cells
                                #:left left #:right right #:bottom bottom #:top top)
                     #:viscosity viscosity #:interface (or interface 'paper)
                     #:velocity (lambda (x y) (apply map + (map (lambda (v) (v x y)) vortices))))))
    (parameterize ((current-warning-port (%make-void-port "w")))
      (for-each (lambda (corner)
                  (match (any-of #f (circle 0 0 0.2) (rectangle -0.25 -1e-3 0.25 1e-3)
                                 (polygon '((-0.2 -0.08) (0.25 0) (-0.2 0.08))))
                    (#f #f)
                    (shape (add-obstacle! sim (somewhere shape corner)))))
                '((-1 -1) (1 1))))
    (for-each (lambda (corner)
                (let* ((shape (somewhere (any-of (circle 0 0 0.25) (capsule -0.1 0 0.1 0 0.17)) corner))
                       (modulus (between 1 4)))
                  (add-solid! sim shape #:shear-modulus modulus #:density (between 0.5 4))))
              (if interface '((-1 1) (1 -1)) '()))
    sim))

(define (energy sim)
  (+ (kinetic-energy sim) (strain-energy sim)))

(define (energies seed interface)
  "The energy after each step, over that after the first."
  (let* ((sim (step! (random-simulation seed interface)))
         (start (energy sim)))
    (let loop ((shares '(1)))
      (if (< (simulation-time sim) 4)
          (loop (cons (/ (energy (step! sim)) start) shares))
          (reverse shares)))))

(define (greatest-rise numbers)
  "The most by which one of NUMBERS exceeds an earlier one."
  (let loop ((numbers numbers) (least +inf.0) (rise 0))
    (match numbers
      (() rise)
      ((number . rest) (loop rest (min least number) (max rise (- number least)))))))

(define (output-times seed until)
  "Random times up to UNTIL, each followed by two more that are from a hair to a step later."
  (let ((state (seed->random-state seed)))
    (define (gap) (expt 10 (- -2 (random 13. state))))
    (sort (cons until
                (append-map (lambda (_)
                              (let* ((time (random (* 0.9 until) state)) (next (+ time (gap))))
                                (list time next (+ next (gap)))))
                            (iota 12)))
          <)))

(define (difference a b)
  (max (relative-difference (field a 'u) (field b 'u))
       (relative-difference (field a 'v) (field b 'v))))

(define (test-properties seed interface)
  "Test one set-up, and return the greatest rise of its energy."
  (define shares (energies seed interface))
  (define (make) (random-simulation seed interface))
  (define (landing-on times)
    (fold (lambda (time sim) (advance! sim time)) (make) times))
  (test-group (simple-format #f "~a, seed ~a" (or interface "no solids") seed)
    (test-at-most "never has more energy than at first" 1 (apply max shares))
    ;; The time step's error shows in a run whose steps are a quarter as long.
    (let* ((plain (landing-on '(1)))
           (steps (* 4 (simulation-steps plain)))
           (fine (landing-on (map (lambda (k) (/ k steps)) (iota steps 1)))))
      (test-at-most "depends on output times by less than the time step's error"
                    (difference plain fine) (difference plain (landing-on (output-times seed 1.))))))
  (greatest-rise shares))

(test-begin "properties")

(define (test-seeds seeds interface)
  (apply max (map-in-order (lambda (seed) (test-properties seed interface)) seeds)))

(test-figure "greatest rise of energy with no solids" (test-seeds (iota 16 1) #f) <= 1e-4)

(for-each (lambda (interface)
            (let ((name (simple-format #f "greatest rise of energy, ~a" interface))
                  (rise (test-seeds (iota 8 101) interface)))
              ;; The paper's contact stress has no potential, and drives a current in a narrow gap.
              (if (eq? interface 'paper)
                  (test-known-miss name rise <= 1e-3 0.06)
                  (test-figure name rise <= 1e-3))))
          interfaces)

(test-end "properties")
