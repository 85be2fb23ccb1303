;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Rigid bodies with known answers, at any resolution: tests/rigid.scm runs them on coarse grids,
;;; and tests/validate/rigid.scm on fine ones.  CELLS are those across a diameter.

(define-module (tests rigid-cases)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap)
  #:use-module (refmap model stepping)
  #:use-module (tests engine)
  #:export (box
            steps-until
            time-mean
            oscillating-cylinder
            first-acceleration
            towed-drag
            couette-torque
            settling-speed
            budget-total
            finned-disc
            budget-gap
            momentum-drift))

(define (box xs ys cells side . more)
  "Return a grid over XS and YS with CELLS to a unit of length, and SIDE all round."
  (apply make-grid #:x xs #:y ys
         #:cells (map (lambda (range) (* cells (- (second range) (first range)))) (list xs ys))
         #:left side #:right side #:bottom side #:top side more))

(define (steps-until sim until measure)
  "Step SIM to UNTIL.  List the middle and the length of each step, and what the thunk MEASURE
returns after it."
  (let loop ((rows '()))
    (let ((start (simulation-time sim)))
      (if (>= start until)
          (reverse rows)
          (let ((end (begin (step-toward! sim until) (simulation-time sim))))
            (loop (cons (list (/ (+ start end) 2) (- end start) (measure)) rows)))))))

(define* (time-mean rows #:optional (weight (const 1)))
  "Return the mean over ROWS, from steps-until, of the value times (WEIGHT t)."
  (/ (apply + (map (match-lambda ((t dt value) (* dt value (weight t)))) rows))
     (apply + (map second rows))))

(define (oscillating-cylinder cells periods)
  "Dütsch's cylinder at Re 100 and KC 5.  Return Morison's coefficients of drag and of added mass
over the last of PERIODS; and the noise, which is the force's greatest distance from its mean over
the tenth of a time unit around, as a part of its amplitude."
  (let* ((omega (* 2 pi 1/5))
         (sim (make-simulation (box '(-20 20) '(-15 15) cells 'free-slip #:focus '(-2 -1 2 1))
                               #:viscosity 1/100))
         (body (add-rigid-body! sim (circle 0 0 1/2) #:y 'fixed #:angle 'fixed
                                #:x (lambda (t) (/ (sin (* omega t)) omega))))
         (rows (steps-until (advance! sim (* 5 (- periods 1))) (* 5 periods)
                            (lambda () (first (fluid-force body)))))
         (part (lambda (wave) (* 2 (time-mean rows (lambda (t) (wave (* omega t)))))))
         (forces (map third rows))
         (reach (max 2 (round (* (length rows) 1/100)))))
    (define (roughness k)
      (abs (- (list-ref forces (+ k reach))
              (/ (apply + (take (drop forces k) (+ 1 (* 2 reach)))) (+ 1 (* 2 reach))))))
    (list (/ (part cos) (/ -4 3 pi))
          (/ (part sin) (* pi 1/4 omega))
          (/ (apply max (map roughness (iota (- (length rows) (* 2 reach))))) (apply max forces)))))

(define (first-acceleration cells density)
  "Release a disc of DENSITY in a wide box.  Return its first acceleration over that in unbounded
potential flow."
  (let* ((sim (make-simulation (box '(-15 15) '(-15 15) cells 'free-slip #:focus '(-1 -1 1 1))
                               #:viscosity 1e-6 #:gravity '(0 -1)))
         (body (add-rigid-body! sim (circle 0.013 0.007 1/2) #:density density)))
    (advance! sim 0.05)
    (/ (second (rigid-body-velocity body)) 0.05 (/ (- 1 density) (+ 1 density)))))

(define (towed-drag cells towed?)
  "Return the mean drag at Re 40, from t = 2 to 3, on a cylinder in a periodic box.  It is TOWED?
through still fluid, or else is an obstacle in a stream."
  (let* ((sim (make-simulation (box '(0 8) '(-2 2) cells 'periodic)
                               #:viscosity 1/40 #:velocity (if towed? '(0 0) '(1 0))))
         (shape (circle 2.01 0 1/2))
         (body (if towed?
                   (add-rigid-body! sim shape #:x - #:y 'fixed #:angle 'fixed)
                   (add-obstacle! sim shape))))
    (time-mean (steps-until (advance! sim 2) 3 (lambda () (first (fluid-force body)))))))

(define (couette-torque cells . options)
  "Spin a cylinder inside a fixed one of twice its size, in a simulation with OPTIONS.  Return the
torques on the two, and the power that drives it, over their exact values."
  (let* ((sim (apply make-simulation (box '(-5/4 5/4) '(-5/4 5/4) cells 'no-slip) #:viscosity 1/10
                     options))
         (outer (add-obstacle! sim (difference (circle 0 0 1.2) (circle 0 0 1))))
         (inner (add-rigid-body! sim (circle 0 0 1/2) #:x 'fixed #:y 'fixed #:angle identity))
         (exact (* 4 pi 1/10 1/3)))
    (advance! sim 2)
    (list (/ (fluid-torque inner) (- exact)) (/ (fluid-torque outer) exact)
          (/ (driving-power inner) exact))))

(define (settling-speed cells)
  "Return the Reynolds number at which Wachs's disc settles, from t = 20 to 30."
  (let* ((viscosity 0.008088)
         (sim (make-simulation (box '(0 4) '(-68 4) cells 'no-slip)
                               #:viscosity viscosity #:gravity '(0 -10)))
         (body (add-rigid-body! sim (circle 1 0 1/2) #:density 1.5))
         (depth (lambda (time) (advance! sim time) (- (second (rigid-body-position body)))))
         (start (depth 20)))
    (/ (- (depth 30) start) 10 viscosity)))

(define (budget-total sim)
  "Return all the energy that SIM has or has lost, less the work done on it."
  (let ((budget (energy-budget sim)))
    (- (apply + (map cdr budget)) (* 2 (assq-ref budget 'driving-work)))))

(define (finned-disc cells fin? . mounts)
  "Return a periodic box with a disc on MOUNTS, which has a soft fin if FIN?."
  (let ((sim (make-simulation (box '(-2 3) '(-2 2) cells 'periodic)
                              #:viscosity 1/50 #:track-losses? #t)))
    (apply add-rigid-body! sim (circle 0 0 1/2) #:density 4 mounts)
    (when fin?
      (add-solid! sim (rectangle 1/4 -1/8 7/4 1/8) #:shear-modulus 20 #:density 2))
    sim))

(define (budget-gap sim until)
  "Return the greatest part of the first energy of SIM that its budget misses, up to UNTIL."
  (let ((start (budget-total (step! sim))))
    (apply max (map-in-order (lambda (k) (abs (- (/ (budget-total (advance! sim (* k until 1/8))) start) 1)))
                             (iota 8 1)))))

(define (momentum-drift sim until)
  "Return the change in the momentum of SIM from its first step to UNTIL, as a part of it."
  (let ((start (apply make-rectangular (momentum (step! sim)))))
    (magnitude (- (/ (apply make-rectangular (momentum (advance! sim until))) start) 1))))
