;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Every procedure of time is followed, whatever the output times.

(use-modules (rnrs bytevectors) (srfi srfi-1) (srfi srfi-64)
             (refmap) (refmap model stepping) (tests engine) (tests support))

(test-begin "forcing")

(define (pulse from to height)
  (lambda (t) (if (< from t to) height 0)))

(define (pushed force . options)
  (apply make-simulation (centred-grid 8) #:viscosity 1e-5
         #:body-force (lambda (t) (list (force t) 0)) options))

(define (speed-at time sim)
  (sample (advance! sim time) 'u 0 0))

(test-group "a body force gives its impulse"
  (test-close "in a pulse" 0.5 (speed-at 4 (pushed (pulse 1 1.5 1))) #:relative 1e-6)
  (test-close "in a short one, early in a long run" 0.01 (speed-at 1000 (pushed (pulse 1 1.01 1)))
              #:relative 1e-4)
  (test-close "in a bell" (/ (sqrt pi) 10)
              (speed-at 50 (pushed (lambda (t) (exp (* -100 (expt (- t 30) 2)))))) #:relative 2e-3)
  (test-close "in a fast, faint wave" 4e-7
              (speed-at (* 21/50 pi) (pushed (lambda (t) (* 1e-5 (sin (* 50 t)))))) #:relative 0.01)
  (test-close "to a moving fluid" 1.05 (speed-at 2 (pushed (pulse 1 1.01 5) #:velocity '(1 0)))
              #:relative 1e-6))

(test-group "#:max-step"
  (test-close "finds a pulse that is too short to be seen" 0.1
              (speed-at 1.2 (pushed (pulse 1.001 1.002 100) #:max-step 9e-4)) #:relative 1e-4)
  (test-equal "is the time step" 0.01 (time-step (pushed sin #:max-step 0.01)))
  (test-equal "even if that is fixed" 0.01 (time-step (pushed sin #:max-step 0.01 #:time-step 0.02)))
  (test-contains "as is explained" "#:max-step"
                 (call-with-output-string
                   (lambda (port) (explain-time-step (pushed sin #:max-step 0.01) port))))
  (test-error-message "must be positive" "#:max-step" (pushed sin #:max-step 0))
  (test-equal "is in the set-up only if given" '(#f "0.5")
              (map (lambda (sim) (assoc-ref (simulation-setup sim) "max-step"))
                   (list (pushed sin) (pushed sin #:max-step 1/2)))))

(define (post-in-inflow inflow)
  (let ((sim (make-simulation
              (make-grid #:x '(0 2) #:y '(0 1) #:cells '(48 24) #:bottom 'no-slip #:top 'no-slip
                         #:left (imposed-velocity (lambda (_x _y t) (list (inflow t) 0)))
                         #:right 'outflow)
              #:viscosity 2e-3)))
    (add-obstacle! sim (circle 0.6 0.5 0.2))
    sim))

(define (soft-disc drive!)
  (let ((sim (make-simulation (centred-grid 24) #:viscosity 1e-4)))
    (drive! (add-solid! sim (circle 0 0 0.5) #:shear-modulus 0.01))
    sim))

(define (test-unwatched name until tolerance make)
  "Test that the energy at UNTIL is the same if the run lands on many times before it."
  (let ((watched (make)))
    (for-each (lambda (k) (advance! watched (* (+ k 1) until 1/400))) (iota 400))
    (test-close name (kinetic-energy watched) (kinetic-energy (advance! (make) until))
                #:relative tolerance)))

(test-group "from rest, the energy does not depend on the output times"
  (test-unwatched "a heartbeat" 2 0.06
                  (lambda () (post-in-inflow (lambda (t) (expt (sin (* pi t)) 2)))))
  (test-unwatched "a square pulse of inflow" 2 0.08 (lambda () (post-in-inflow (pulse 1 1.5 1))))
  (test-unwatched "a faint wave of inflow" 2.25 0.01
                  (lambda () (post-in-inflow (lambda (t) (* 1e-5 (sin (* 2 pi t)))))))
  (test-unwatched "a tether that shakes" 2 0.05
                  (lambda ()
                    (soft-disc (lambda (solid)
                                 (add-tether! solid everywhere #:stiffness 4
                                              #:offset (lambda (t) (list (* 0.1 (sin (* 25 t))) 0)))))))
  (test-unwatched "a tether that twitches" 1.25 0.05
                  (lambda ()
                    (soft-disc (lambda (solid)
                                 (add-tether! solid everywhere #:stiffness 4
                                              #:angle (pulse 1 1.05 0.5)))))))

;; A shear wave crosses a cell of this solid in 5/6, so sampling at that interval would see nothing.
(let ((sim (soft-disc (lambda (solid)
                        (add-actuator! solid everywhere
                                       (lambda (_X _Y t)
                                         (stretch (+ 1 (* 0.3 (expt (sin (* 6/5 pi t)) 2)))))))))
      (held (soft-disc (lambda (solid) (add-actuator! solid everywhere (const (stretch 1.3)))))))
  (test-close "an actuation faster than a shear wave is followed"
              (strain-energy held) (strain-energy (advance! sim 5/12)) #:relative 0.1))

(let ((sim (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(4 128) #:top 'free-slip
                                       #:bottom (imposed-velocity
                                                 (lambda (_x _y t) (list (* 1e-3 (sin (* 2 pi t))) 0))))
                            #:viscosity (* 0.01 pi))))
  (test-close "a shaken wall makes Stokes's layer" (* 1e-3 (exp -1) (sin -1))
              (sample (advance! sim 6) 'u 0.5 0.1) #:relative 0.02))

(test-group "an inflow that is switched on"
  (define (drag-after start inflow)
    (first (fluid-force (first (simulation-obstacles
                                (advance! (post-in-inflow inflow) (+ start 0.5)))))))
  (let ((drag (drag-after 0 (const 1))))
    (test-close "acts as one that was on at the start" drag (drag-after 1 (pulse 1 9 1)) #:relative 0.02)
    (test-close "as does one that takes a millionth of the time" drag
                (drag-after 1 (lambda (t) (max 0 (min 1 (* 1e6 (- t 1)))))) #:relative 0.05)))

(let ((random-state (seed->random-state 1)))
  (test-at-most "noise does not stall a run" 200
                (simulation-steps
                 (advance! (post-in-inflow (lambda (_t) (+ 1 (random 0.02 random-state)))) 1))))

(test-group "a restored run takes the same steps"
  (define (make) (post-in-inflow (lambda (t) (+ (sin (* 9 t)) ((pulse 0.1 0.2 1) t)))))
  (define (bytes sim) (map (lambda (part) (bytevector-copy (cdr part))) (simulation-state sim)))
  (let ((whole (make)))
    (test-assert "from any step, across two jumps"
      (let loop ()
        (let ((resumed (make)))
          (restore-state! resumed (simulation-state whole))
          (and (every bytevector=? (bytes (step! whole)) (bytes (step! resumed)))
               (or (> (simulation-time whole) 0.25) (loop))))))))

(test-end "forcing")
