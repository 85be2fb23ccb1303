;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; An outflow adds no energy, and lets a stream be.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests engine) (tests support))

(test-begin "outflow")

(define (box . sides)
  (apply make-grid #:x '(0 1) #:y '(0 1) #:cells '(48 48)
         (append '(#:left no-slip #:right no-slip #:bottom no-slip #:top no-slip) sides)))

(define (greatest-gain sim until)
  "The greatest factor by which a step raises the kinetic energy of SIM before UNTIL."
  (let loop ((energy (kinetic-energy (step! sim))) (gain 0))
    (if (< (simulation-time sim) until)
        (let ((next (kinetic-energy (step! sim))))
          (loop next (max gain (/ next energy))))
        gain)))

(define (pair-toward angle)
  "The velocity of two vortices that travel from near the middle at ANGLE."
  (define (swirl x y side)
    (let* ((a (- x 0.5 (* 0.1 (cos angle)) (* side -0.07 (sin angle))))
           (b (- y 0.5 (* 0.1 (sin angle)) (* side 0.07 (cos angle))))
           (size (* side 20 (exp (* -100 (+ (* a a) (* b b)))))))
      (list (* (- b) size) (* a size))))
  (lambda (x y) (map + (swirl x y 1) (swirl x y -1))))

(for-each (lambda (side angle)
            (for-each (lambda (re)
                        (test-at-most (simple-format #f "vortices leave by ~a at Re ~a" side re) 1
                                      (greatest-gain (make-simulation (box side 'outflow)
                                                                      #:viscosity (/ 0.2 re)
                                                                      #:velocity (pair-toward angle))
                                                     4)))
                      '(600 3000)))
          '(#:right #:top #:left #:bottom) (list 0 (/ pi 2) (- pi 0.3) (* 1.5 pi)))

(let ((sim (make-simulation (box #:bottom 'outflow) #:viscosity 1e-4 #:gravity '(0 -1))))
  (add-solid! sim (circle 0.5 0.6 0.15) #:shear-modulus 5 #:density 3)
  (advance! sim 3)
  (test-equal "a disc falls out through the bottom" 0. (solid-area (first (simulation-solids sim))))
  (test-at-most "and its wake dies down" 1 (greatest-gain sim 8)))

(test-group "a uniform stream stays so"
  (define (test-stream name velocity . sides)
    (let ((sim (advance! (make-simulation (apply box sides) #:viscosity 1e-3 #:velocity velocity) 0.5)))
      (test-close name (list velocity velocity 0)
                  (list (map (lambda (name) (sample sim name 0.01 0.5)) '(u v))
                        (map (lambda (name) (sample sim name 0.5 0.01)) '(u v))
                        (sample sim 'pressure 0.5 0.5))
                  #:absolute 1e-9)))
  (test-stream "between outflows" '(1 0.5)
               #:left 'outflow #:right 'outflow #:bottom 'outflow #:top 'outflow)
  (test-stream "beside an inflow" '(1 0.2)
               #:left (imposed-velocity '(1 0.2)) #:right 'outflow #:bottom 'outflow #:top 'outflow)
  (test-stream "when it is sucked in" '(-1 0)
               #:left (imposed-velocity '(-1 0)) #:right 'outflow #:bottom 'free-slip #:top 'free-slip))

(test-end "outflow")
