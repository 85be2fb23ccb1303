;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Obstacles that seal a channel, or are thinner than a cell.

(use-modules (rnrs bytevectors) (srfi srfi-1) (srfi srfi-64)
             (refmap) (refmap model stepping) (tests engine) (tests support))

(test-begin "obstacles")

(define (with-obstacles sim . shapes)
  (parameterize ((current-warning-port (%make-void-port "w")))
    (for-each (lambda (shape) (add-obstacle! sim shape)) shapes))
  sim)

(define* (channel #:key (left (imposed-velocity '(1 0))) (right 'outflow) (walls 'no-slip) (rows 32)
                  (force '(0 0)))
  (make-simulation (make-grid #:x '(0 2) #:y '(0 1) #:cells (list 64 rows)
                              #:left left #:right right #:bottom walls #:top walls)
                   #:viscosity 0.02 #:body-force force))

(define (plate thickness angle)
  "A plate across the whole channel, whose THICKNESS is in cells."
  (translate (rotate (rectangle (/ thickness -64) -2 (/ thickness 64) 2) angle) '(1 0.5)))

(define (flux sim x from)
  "The flow through the column of cells just beyond X, from the row FROM up."
  (/ (apply + (map (lambda (j) (sample sim 'u (+ x 1/64) (/ (+ j 1/2) 32))) (iota (- 32 from) from)))
     32))

(test-group "a flow that is sealed off is refused"
  (define (test-refused name sim . shapes)
    (test-error-message name "seal" (advance! (apply with-obstacles sim shapes) 0.5)))
  (test-refused "by a block" (channel) (plate 6 0))
  (test-refused "by a thin plate aslant" (channel) (plate 0.01 0.6))
  (test-refused "by two that meet" (channel) (circle 1 0.1 0.45) (circle 1 0.9 0.45))
  (test-refused "by a lid on the inflow" (channel) (rectangle -1 -1 0.2 2))
  (test-refused "or on the outflow" (channel) (rectangle 1.8 -1 3 2))
  (test-refused "across a period" (channel #:walls 'periodic) (lambda (x _y) (- (abs (- x 1)) 1e-3)))
  (test-refused "from an imposed outlet" (channel #:right (imposed-velocity '(1 0))) (plate 6 0))
  (test-refused "in one of two branches" (channel) (rectangle -1 0.45 1 0.55) (rectangle 0.9 0.5 1 2))
  (test-refused "once it begins"
                (channel #:left (imposed-velocity (lambda (_x _y t) (list (max 0 (- t 0.2)) 0))))
                (plate 6 0)))

(test-group "a flow that has a way through is not"
  (test-close "in two branches" 1
              (flux (advance! (with-obstacles (channel) (rectangle 0.5 0.4 3 0.6)) 0.5) 1.5 0)
              #:relative 0.01)
  (test-close "round a closed ring" 1
              (flux (advance! (with-obstacles (channel) (difference (circle 1 0.5 0.3) (circle 1 0.5 0.25)))
                              0.5)
                    1.7 0)
              #:relative 0.01)
  (let* ((make (lambda () (with-obstacles (channel) (rectangle -1 -1 0.5 0.5))))
         (whole (advance! (make) 0.5))
         (resumed (make)))
    (test-close "over a step, which stops the inflow that it covers" 0.5 (flux whole 1.5 0)
                #:relative 0.01)
    (restore-state! resumed (simulation-state whole))
    (test-assert "also when restored"
      (every (lambda (a b) (bytevector=? (cdr a) (cdr b)))
             (simulation-state (step! whole 3)) (simulation-state (step! resumed 3))))))

(for-each
 (lambda (thickness angle)
   (test-group (simple-format #f "a plate ~a cells thick, at an angle of ~a" thickness angle)
     (let ((closed (with-obstacles (channel #:left 'periodic #:right 'periodic #:force '(1 0))
                                   (plate thickness angle)))
           (baffled (with-obstacles (channel) (intersection (translate (plate thickness angle) '(1/64 1/4))
                                                            (rectangle 0 -1 2 0.75)))))
       (test-close "stops a flow that is pushed at it" '(0 0 0)
                   (map-in-order (lambda (time) (flux (advance! closed time) 0.1 0)) '(0.5 1 4))
                   #:absolute 1e-3)
       (test-close "and bears the push" 2 (first (fluid-force (first (simulation-obstacles closed))))
                   #:relative 0.01)
       (test-close "sends an inflow round its end" '(1 1)
                   (map-in-order (lambda (time) (flux (advance! baffled time) 1 24)) '(0.02 0.5))
                   #:absolute 0.01))))
 '(0.001 0.001 0.5 0.5 2 3) (list 0 0.3 (/ pi 4) -0.7 (/ pi 4) 0.3))

(test-close "a thin plate is tight among long cells too" 0
            (first (momentum (advance! (with-obstacles (channel #:left 'periodic #:right 'periodic
                                                                #:force '(1 0) #:rows 80)
                                                       (plate 0.01 0.6))
                                       1)))
            #:absolute 1e-3)

(test-group "lift does not depend on where a sharp edge falls in its cell"
  (define (half x)
    (* 0.6 (+ (* 0.2969 (sqrt x)) (* -0.126 x) (* -0.3516 x x) (* 0.2843 x x x) (* -0.1036 x x x x))))
  (define xs (map (lambda (i) (expt (/ i 40.) 2)) (iota 39 1)))
  (define (lift shape shift)
    (let ((sim (make-simulation (make-grid #:x '(-1/2 2) #:y '(-2/3 2/3) #:cells '(120 64)
                                           #:left (imposed-velocity '(1 0)) #:right 'outflow)
                                #:viscosity 1/500 #:velocity '(1 0))))
      (with-obstacles sim (translate (rotate shape (/ pi -36)) (map (lambda (d) (/ d 48)) shift)))
      (second (fluid-force (first (simulation-obstacles (advance! sim 3)))))))
  (define (spread shape)
    (let ((lifts (map (lambda (shift) (lift shape shift)) '((0 0) (0 1/4) (0 1/2) (1/2 3/4)))))
      (- (/ (apply max lifts) (apply min lifts)) 1)))
  (test-at-most "NACA 0012" 0.03
                (spread (polygon `((0 0) ,@(map (lambda (x) (list x (half x))) xs)
                                   (1 0) ,@(map (lambda (x) (list x (- (half x)))) (reverse xs))))))
  (test-at-most "a flat plate" 0.03 (spread (rectangle 0 -1e-3 1 1e-3))))

(test-end "obstacles")
