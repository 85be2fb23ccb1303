;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Outlines, deformation, flow rates and tracers in a region, against exact geometry and flows.

(use-modules (ice-9 match) (srfi srfi-1) (srfi srfi-64) (refmap) (tests physics) (tests support))

(define (still-fluid grid . options)
  (apply make-simulation grid #:viscosity 0.01 options))

(define (solid-of shape grid . options)
  (add-solid! (apply still-fluid grid options) shape #:shear-modulus 1))

(define (ellipse a b angle)
  (translate (rotate (lambda (X Y) (- (+ (square (/ X a)) (square (/ Y b))) 1)) angle) '(0.11 -0.07)))

(define (signed-area loop)
  (fold (match-lambda* (((a b) (c d) sum) (+ sum (/ (- (* a d) (* b c)) 2)))) 0 loop (cdr loop)))

(define (areas solid)
  (sort (map signed-area (solid-outline solid)) <))

(define (distance-from-circle solid centre radius)
  (greatest (map (lambda (point) (- (distance point centre) radius))
                 (concatenate (solid-outline solid)))))

(test-begin "measuring")

(test-group "outlines"
  (let ((disc (solid-of (circle 0.1 0 0.5) (square-grid 48))))
    (test-at-most "lie on the surface, to a twentieth of a cell" 2e-3
                  (distance-from-circle disc '(0.1 0) 0.5))
    (test-assert "and are closed"
      (match (solid-outline disc) ((loop) (equal? (first loop) (last loop))))))
  (test-close "go round each piece, and the other way round a hole"
              (map (lambda (r) (* pi r (abs r))) '(-0.2 0.25 0.5))
              (areas (solid-of (union (difference (circle -0.4 0 0.5) (circle -0.4 0 0.2))
                                      (circle 0.6 0.3 0.25))
                               (square-grid 96)))
              #:relative 0.005)
  (test-close "run along walls" (list (* pi 1/4 0.49))
              (areas (solid-of (circle -1 -1 0.7) (square-grid 48 'no-slip))) #:relative 0.002)
  (test-close "and the ends of a period that is spanned" '(1.24)
              (areas (solid-of (lambda (X Y) (- (abs (- Y (* 0.1 (sin (* pi X))))) 0.31))
                               (square-grid 48)))
              #:relative 0.002)
  (test-at-most "are true on a focused grid" 2e-3
                (distance-from-circle
                 (solid-of (circle 1 0.2 0.5)
                           (make-grid #:x '(-4 6) #:y '(-3 3) #:cells '(240 120)
                                      #:focus '(0 -0.6 2 1) #:growth 1.3))
                 '(1 0.2) 0.5))
  (for-each (lambda (interface)
              (let* ((sim (still-fluid (square-grid 48) #:velocity '(2 0) #:interface interface))
                     (disc (add-solid! sim (circle 0 0 0.4) #:shear-modulus 1)))
                (add-solid! sim (circle 0 1 0.4) #:shear-modulus 1)
                (run! sim #:until 0.6)
                (test-at-most "follow their own solid across a periodic side" 4e-3
                              (distance-from-circle disc '(1.2 0) 0.4))))
            '(sharp paper)))

(test-group "deformation"
  (for-each (lambda (angle)
              (test-close "is that of an ellipse" (list 1/3 angle)
                          (solid-deformation (solid-of (ellipse 0.6 0.3 angle) (square-grid 64)))
                          #:absolute 1.5e-3))
            '(0 0.4 -1.3))
  (test-close "a ring has none" 0
              (first (solid-deformation
                      (solid-of (difference (circle 0.1 0 0.7) (circle 0.1 0 0.4)) (square-grid 48))))
              #:absolute 1e-3)
  ;; A disc with next to no stiffness is sheared with the fluid, here by a strain of 1/2.
  (let* ((sim (still-fluid (make-grid #:x '(-1 1) #:y '(-1 1) #:cells '(48 48)
                                      #:bottom (imposed-velocity '(-1 0))
                                      #:top (imposed-velocity '(1 0)))
                           #:velocity (lambda (_x y) (list y 0))))
         (disc (add-solid! sim (circle 0 0 0.4) #:shear-modulus 1e-6 #:viscosity 0.01)))
    (run! sim #:until 1/2)
    (test-close "follows a simple shear" (list (/ (sqrt 17)) (/ (atan 4) 2))
                (solid-deformation disc) #:absolute 3e-3))
  (let* ((sim (still-fluid (make-grid #:x '(0 2) #:y '(0 1) #:cells '(48 24)
                                      #:left (imposed-velocity '(1 0)) #:right 'outflow)
                           #:velocity '(1 0)))
         (disc (add-solid! sim (circle 1.5 0.5 0.25) #:shear-modulus 1)))
    (run! sim #:until 1)
    (test-equal "a solid that has gone has no outline" '() (solid-outline disc))
    (test-error-message "nor a deformation" "has left" (solid-deformation disc))
    (test-error-message "and a simulation is no solid" "must be a solid" (solid-outline sim))))

(test-group "flow rate"
  (define (stream x y) (+ y (* 0.3 (sin (* pi x)) (sin (* pi y)))))
  (define (miss cells . options)
    (let ((sim (still-fluid (apply make-grid #:x '(-1 1) #:y '(-1 1) #:cells (list cells cells)
                                   options)
                            #:velocity (lambda (x y)
                                         (list (+ 1 (* 0.3 pi (sin (* pi x)) (cos (* pi y))))
                                               (* -0.3 pi (cos (* pi x)) (sin (* pi y))))))))
      (greatest (map (match-lambda
                       ((x0 y0 x1 y1)
                        (- (flow-rate sim x0 y0 x1 y1) (- (stream x1 y1) (stream x0 y0)))))
                     '((0.5 -0.5 0.5 0.5) (0.7 0.4 -0.4 -0.9) (-0.5 0.25 0.5 0.25) (0.6 0.5 1.7 1.2)
                       (0.2 0.2 0.2 0.2))))))
  (test-at-most "is the rise of the stream function" 2e-3 (miss 64))
  (test-at-least "to second order" 1.8 (order (miss 32) (miss 64)))
  (test-at-most "also on a focused grid" 6e-3 (miss 64 #:focus '(-0.4 -0.4 0.4 0.4)))
  (let ((sim (still-fluid (make-grid #:x '(0 3) #:y '(0 1) #:cells '(96 32)
                                     #:left (imposed-velocity '(1 0)) #:right 'outflow
                                     #:bottom 'no-slip #:top 'no-slip))))
    (add-obstacle! sim (circle 1 0.45 0.2))
    (run! sim #:until 0.3)
    (test-close "is the same all along a channel, and past an obstacle" '(1 1 1 1 1)
                (map (lambda (x) (flow-rate sim x 0 x 1)) '(0 0.5 1 2 3)) #:relative 5e-3)
    (test-error-message "an end outside is named" '("flow-rate" "y1 = 2") (flow-rate sim 0 0 0 2)))
  (test-error-message "as is a segment too long" "period"
                      (flow-rate (still-fluid (square-grid 8)) 0 0 1e9 0)))

(test-group "tracers within a shape"
  (define (scattered shape . options)
    (let ((sim (still-fluid (square-grid 48))))
      (add-obstacle! sim (circle 0 0 0.2))
      (apply add-tracers! sim 2000 #:within shape options)
      (array->list (tracer-positions sim))))
  (let ((radii (map norm (scattered (circle 0 0 0.6)))))
    (test-eqv "are all there" 2000 (length radii))
    (test-assert "in it, and out of bodies" (every (lambda (r) (< 0.2 r 0.6)) radii))
    (test-close "evenly" (/ (- 0.36 0.25) (- 0.25 0.09))
                (/ (count (lambda (r) (> r 0.5)) radii) (count (lambda (r) (< 0.3 r 0.5)) radii))
                #:relative 0.15))
  (test-assert "it may be a procedure" (every (lambda (p) (apply < p)) (scattered -)))
  (let ((xs (map first (scattered (rectangle 0.8 0 1.2 1)))))
    (test-assert "or lie across a periodic side" (every (lambda (x) (<= 0.8 (abs x) 1)) xs))
    (test-close "with half on each" 1000 (count positive? xs) #:relative 0.1))
  (test-eqv "the seed decides where" 2
            (length (delete-duplicates (map (lambda (seed) (scattered - #:seed seed)) '(1 2 1)))))
  (test-error-message "no fluid" "#:within holds no fluid" (scattered (circle 0 0 0.1)))
  (test-error-message "no shape" "#:within must be a shape" (scattered '(0 0 1 1)))
  (test-error-message "off the grid" "outside the grid"
                      (add-tracers! (still-fluid (square-grid 8 'no-slip)) 1 #:within (circle 5 0 1))))

(test-end "measuring")
