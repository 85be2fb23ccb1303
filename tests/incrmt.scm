;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The set-ups of the tables in tests/data/incrmt, and how far a run departs from each.

(define-module (tests incrmt)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap)
  #:use-module ((tests engine) #:select (vortices))
  #:use-module (tests physics)
  #:use-module (tests support)
  #:export (vortex-departure
            rotor-departures
            swimmer-departures
            flag-departure))

(define (table name)
  "Return the rows of the table NAME, as lists of numbers."
  (map (lambda (line) (map string->number (string-split line #\,)))
       (cdr (string-tokenize (read-file (source-file (format #f "tests/data/incrmt/~a.csv" name)))))))

(define (vortex-departure name step shape density)
  "Return the relative L2 difference from the table NAME of the velocity of the six vortices,
with the time STEP and a solid of SHAPE, unless that is #f, and DENSITY."
  (let ((sim (make-simulation (square-grid 256) #:viscosity 1e-3 #:interface 'paper #:velocity vortices
                              #:time-step step))
        (rows (table name)))
    (when shape
      (add-solid! sim shape #:shear-modulus 1 #:density density))
    (run! sim #:until 1/2)
    (/ (norm (map (match-lambda
                    ((x y . velocity)
                     (distance velocity (list (sample sim 'u x y) (sample sim 'v x y)))))
                  rows))
       (norm (append-map cddr rows)))))

(define (departures sim name until)
  "Run SIM through the times of the table NAME, up to UNTIL.  Return a list: the greatest
difference in kinetic energy over the table's peak, then each probe's greatest distance."
  (let* ((rows (filter (lambda (row) (< 0 (first row) (+ until 1e-6))) (table name)))
         (peak (greatest (map second rows))))
    (apply map (lambda column (greatest column))
           (map-in-order
            (match-lambda
              ((time energy _ . coordinates)
               (run! sim #:until time)
               (cons (/ (- (kinetic-energy sim) energy) peak)
                     (map (lambda (probe k)
                            (distance (probe-position probe) (take (drop coordinates (* 2 k)) 2)))
                          (simulation-probes sim) (iota (length (simulation-probes sim)))))))
            rows))))

(define (rotor-departures)
  (let* ((sim (make-simulation (square-grid 256) #:viscosity 1e-3 #:interface 'paper))
         (rotor (add-solid! sim (star 0 0 7 0.62 0.2213) #:shear-modulus 24 #:density 3)))
    (add-tether! rotor (circle 0 0 0.16) #:angle (lambda (t) (* pi (- 1 (cos t))))
                 #:stiffness 20972)
    (add-probe! rotor 0.5 0)
    (departures sim "rotor" pi)))

(define (swimmer-departures)
  (let* ((sim (make-simulation (make-grid #:x '(-1.5 1.5) #:y '(-1.5 1.5) #:cells '(300 300))
                               #:viscosity 5e-4 #:interface 'paper))
         (swimmer (add-solid! sim (capsule -0.25 -0.8 0.25 -0.8 0.026)
                              #:shear-modulus 10 #:density 4)))
    (add-actuator! swimmer (capsule -0.14 -0.8 0.14 -0.8 0.021)
                   (lambda (X Y t)
                     (stretch (expt 2.2 (* (/ (+ Y 0.8) 0.021) (expt (sin (* 1/4 pi t)) 8))))))
    (add-probe! swimmer 0 -0.8)
    (add-probe! swimmer 0.25 -0.8)
    (departures sim "swimmer" 4)))

(define* (flag-departure name until #:key resolution re aspect mass-ratio rigidity stiffness)
  "Return two values: the greatest distance of a flag's tip from that of the table NAME up to
the time UNTIL, and its simulation."
  (let* ((sim (make-simulation (make-grid #:x '(-1 5) #:y '(-1 1)
                                          #:cells (list (* 6 resolution) (* 2 resolution))
                                          #:left (imposed-velocity '(1 0)) #:right 'outflow)
                               #:viscosity (/ 1 re) #:interface 'paper #:velocity '(1 0)))
         (flag (add-solid! sim (capsule 0 0 1 0 (/ 1/2 aspect))
                           #:shear-modulus (* 4 rigidity (expt aspect 3))
                           #:density (* mass-ratio aspect)
                           #:velocity (lambda (X Y) (list 0 (* 0.2 X))))))
    (add-tether! flag (circle 0 0 (/ 1/4 aspect)) #:stiffness stiffness)
    (add-probe! flag 1 0)
    (values (second (departures sim name until)) sim)))
