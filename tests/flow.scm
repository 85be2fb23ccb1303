;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The flow solver: its symmetries, its sides, and its time stepping.

(use-modules (srfi srfi-1) (srfi srfi-64) (ice-9 match)
             (refmap) (refmap model stepping) (tests engine) (tests support))

(test-begin "flow")

;;; The Poisson solver transforms along x and eliminates along y, by quite different code.  So a
;;; problem and its transpose agree only if both are right.

(define (stirring x y)
  (list (+ 0.3 (* (sin (+ (* 3 x) 1)) (cos (* 5 y)))) (* 0.7 (cos (* 4 x y)))))

(define (side kind flip?)
  (match kind
    ('lid (imposed-velocity (lambda (x y t) (flipped flip? (list 0 (+ 0.5 t (* 0.3 (if flip? x y))))))))
    ('inflow (imposed-velocity (flipped flip? '(0.5 0.1))))
    ('floor (imposed-velocity (flipped flip? '(0.4 0))))
    (_ kind)))

(define* (stirred cells sides flip? #:key (scheme 'explicit) density)
  "Three steps of an arbitrary flow; if FLIP?, with x and y exchanged."
  (define (ordered a b) (flipped flip? (list a b)))
  (match-let* (((x y) (ordered '(0 1) '(-0.2 1.1)))
               (((left right) (bottom top))
                (apply ordered (map (lambda (pair) (map (lambda (kind) (side kind flip?)) pair)) sides)))
               (sim (make-simulation
                     (make-grid #:x x #:y y #:cells (flipped flip? cells)
                                #:left left #:right right #:bottom bottom #:top top)
                     #:viscosity 1e-3 #:time-step 1e-3 #:viscous-scheme scheme #:projection 'converged
                     #:velocity (lambda (x y) (flipped flip? (apply stirring (ordered x y)))))))
    (when density
      (add-solid! sim (apply circle (append (ordered 0.51 0.43) '(0.25)))
                  #:shear-modulus 0.1 #:density density))
    (step! sim 3)))

(define (asymmetry cells sides . options)
  (let ((plain (apply stirred cells sides #f options))
        (flipped (apply stirred cells sides #t options)))
    (max (relative-difference (field plain 'u) (transpose-array (field flipped 'v) 1 0))
         (relative-difference (field plain 'v) (transpose-array (field flipped 'u) 1 0)))))

(define pairs
  '((periodic periodic) (no-slip free-slip) (free-slip outflow) (outflow no-slip) (outflow outflow)))

(define (combinations f)
  (append-map (lambda (x) (map (lambda (y) (f (list x y))) pairs)) pairs))

(for-each
 (lambda (cells)
   (test-at-most (simple-format #f "every pair of sides transposes on ~a cells" cells) 1e-11
                 (apply max (combinations (lambda (sides) (asymmetry cells sides))))))
 '((2 3) (8 16) (13 33) (38 34) (35 65) (211 6) (23 97)))

;; Strips are 31 rows high, and the last one takes what is left: one row, two, an odd or an even number.
(test-at-most "so does every way for the last strip to end" 1e-11
              (apply max (append-map (lambda (rows)
                                       (map (lambda (ends) (asymmetry (list 9 rows) (list ends ends)))
                                            pairs))
                                     (append (iota 8 29) (iota 6 61)))))

(test-at-most "so does implicit viscosity" 1e-11
              (apply max (combinations (lambda (sides) (asymmetry '(18 37) sides #:scheme 'implicit)))))

(test-at-most "and a heavy solid" 1e-9
              (apply max (combinations (lambda (sides) (asymmetry '(26 35) sides #:density 20)))))

(for-each
 (lambda (scheme)
   (test-at-most (simple-format #f "and imposed velocities, with ~a viscosity" scheme) 1e-11
                 (apply max (map (lambda (sides) (asymmetry '(17 40) sides #:scheme scheme))
                                 '(((lid no-slip) (floor free-slip))
                                   ((no-slip lid) (periodic periodic))
                                   ((inflow outflow) (periodic periodic))
                                   ((inflow inflow) (outflow floor)))))))
 '(explicit implicit))

(test-group "seeded grid sizes transpose"
  (let ((random-state (seed->random-state 7)))
    (define (any-of items) (list-ref items (random (length items) random-state)))
    (do ((k 0 (+ k 1))) ((= k 40))
      (let ((cells (list (+ 2 (random 130 random-state)) (+ 2 (random 70 random-state))))
            (sides (list (any-of pairs) (any-of pairs))))
        (test-at-most (simple-format #f "~a ~a" cells sides) 1e-10 (asymmetry cells sides))))))

(let ((sim (make-simulation (make-grid #:x '(0 3) #:y '(0 1) #:cells '(31 17)
                                       #:left (imposed-velocity '(1 0)) #:right 'outflow
                                       #:bottom 'free-slip #:top 'free-slip)
                            #:viscosity 0.01)))
  (step! sim 5)
  (test-close "an inflow starts still fluid at once" 1 (sample sim 'u 2.5 0.3) #:absolute 1e-12))

(let ((sim (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(16 16)
                                       #:left (imposed-velocity (lambda (_x _y t) (list t 0)))
                                       #:right 'outflow)
                            #:viscosity 1e-6)))
  (advance! sim 2)
  (test-close "an inflow that starts from rest is followed" 2 (sample sim 'u 0.5 0.5) #:absolute 1e-9)
  (test-close "by the pressure that accelerates it" 0.75 (sample sim 'pressure 0.25 0.5)
              #:absolute 1e-6))

;;; Time stepping.

(define (taylor-green . options)
  (apply make-simulation (centred-grid 32) #:viscosity 0.05
         #:velocity (lambda (x y) (list (* (sin (* pi x)) (cos (* pi y)))
                                        (- (* (cos (* pi x)) (sin (* pi y))))))
         options))

;; Differences between successive steps leave out the error in space.
(define (decayed dt)
  (field (advance! (make-simulation
                    (centred-grid 64) #:viscosity 0.2 #:time-step dt
                    #:velocity (lambda (x y) (list (* 0.2 (sin (* pi x)) (cos (* pi y)))
                                                   (* -0.2 (cos (* pi x)) (sin (* pi y))))))
                   0.4)
         'u))

(match (map decayed '(0.04 0.02 0.01))
  ((coarse middle fine)
   (test-close "implicit viscosity is second order in time" 2
               (/ (log (/ (relative-difference coarse middle) (relative-difference middle fine)))
                  (log 2))
               #:absolute 0.2)))

(test-assert "implicit viscosity is chosen where it pays"
  (> (time-step (taylor-green)) (* 2 (time-step (taylor-green #:viscous-scheme 'explicit)))))

(test-contains "and explain-time-step says so" '("implicit" "fastest flow")
               (call-with-output-string (lambda (port) (explain-time-step (taylor-green) port))))

(let ((sim (advance! (make-simulation (centred-grid 48) #:viscosity 1e-3 #:velocity vortices) 0.2)))
  (let ((before (field sim 'pressure)))
    (advance! sim (+ 0.2 1e-8))
    (test-at-most "a very short step leaves the pressure sensible" 0.05
                  (relative-difference before (field sim 'pressure))))
  (test-equal "steps land exactly on a time" 0.3 (simulation-time (advance! sim 0.3)))
  (let ((steps (simulation-steps sim)))
    (step-toward! sim (* 3 0.1))
    (test-equal "and a difference of round-off takes none" (list steps (* 3 0.1))
                (list (simulation-steps sim) (simulation-time sim)))))

;;; The projection where density varies.

(define (disc-in-vortices density projection)
  (let ((sim (make-simulation (centred-grid 48) #:viscosity 1e-3 #:velocity vortices
                              #:projection projection #:time-step 1/400)))
    (add-solid! sim (circle -0.1 0 0.6) #:shear-modulus (min 1 (* 10 density)) #:density density)
    (advance! sim 0.5)))

(for-each
 (lambda (density)
   (let ((quick (disc-in-vortices density 'auto))
         (exact (disc-in-vortices density 'converged)))
     (test-at-most (simple-format #f "the quick projection at a density ratio of ~a" density)
                   (if (< density 0.1) 0.02 3e-3)
                   (max (relative-difference (field quick 'u) (field exact 'u))
                        (relative-difference (field quick 'v) (field exact 'v))))))
 '(0.01 0.16 0.3 3 6.4 20 100 1000))

(test-group "what lies beside the rows of a field never reaches them"
  (for-each (lambda (cells)
              (let ((sim (make-simulation (centred-grid cells #:left 'no-slip #:right 'no-slip)
                                          #:viscosity 1e-2 #:time-step 1e-2 #:velocity vortices)))
                (test-at-most (simple-format #f "between walls ~a cells apart" cells)
                              (kinetic-energy sim) (kinetic-energy (step! sim 400)))))
            (iota 9 16)))

(test-end "flow")
