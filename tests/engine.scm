;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the engine's suites share.

(define-module (tests engine)
  #:use-module (srfi srfi-1)
  #:use-module (refmap)
  #:use-module (refmap model stepping)
  #:export (pi centred-grid vortices advance! flipped relative-difference))

(define pi (acos -1))

(define (centred-grid n . sides)
  "Return a grid of N by N cells over [-1, 1] with SIDES."
  (apply make-grid #:x '(-1 1) #:y '(-1 1) #:cells (list n n) sides))

(define (vortices x y)
  "Return the velocity of the paper's six vortices."
  (fold (lambda (k sum)
          (let* ((a (* pi (- x (/ (- (* 2 k) 5) 6.))))
                 (b (* pi (- y (/ (- (* 2 k) 5) 6.))))
                 (size (* (if (even? k) 1 -1) (exp (* -2 (+ k 1) (- 2 (cos a) (cos b)))))))
            (map + sum (list (* -1 size (sin b)) (* size (sin a))))))
        '(0 0) (iota 6)))

(define (advance! sim time)
  "Step SIM to TIME, and return it."
  (while (< (simulation-time sim) (exact->inexact time))
    (step-toward! sim time))
  sim)

(define (flipped flip? pair)
  "Return PAIR, in reverse if FLIP?."
  (if flip? (reverse pair) pair))

(define (relative-difference a b)
  "Return the L2 norm of the difference of the arrays A and B, relative to that of A."
  (let ((difference 0.) (size 0.))
    (array-for-each (lambda (x y)
                      (set! difference (+ difference (* (- x y) (- x y))))
                      (set! size (+ size (* x x))))
                    a b)
    (sqrt (/ difference size))))
