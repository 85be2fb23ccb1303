;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Places for tracers, at random in the fluid within a shape.

(define-module (refmap model scattering)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap model engine)
  #:use-module (refmap model grid)
  #:use-module (refmap model handles)
  #:use-module (refmap model shapes)
  #:export (scatter-within))

(define most-misses 100000)             ;in a row, before concluding that there is no fluid

(define (search-range low high range periodic?)
  "The part of an axis over RANGE to search, for a shape from LOW to HIGH.  One that fits in a period
may lie across its ends."
  (if (and periodic? (<= (- high low) (- (second range) (first range))))
      (list low high)
      (list (max low (first range)) (min high (second range)))))

(define (scatter-within who sim shape count seed)
  "Return COUNT places that depend on SEED, in SHAPE and in the fluid of SIM, which is mixed.  They
are an f64vector of x and y in turn."
  (match-let* ((grid (sim-grid sim))
               (level (shape-function who #:within shape))
               ((x0 y0 x1 y1) (shape-bounds shape))
               (ranges (map search-range (list x0 y0) (list x1 y1) (list (grid-x grid) (grid-y grid))
                            (grid-periodicity grid)))
               (clearance (/ (apply max (grid-spacing grid)) 2))
               (state (seed->random-state seed))
               (places (make-f64vector (* 2 count))))
    (define draw
      (match-lambda ((low high) (+ low (* (- high low) (random:uniform state))))))
    (define (suits? point)
      (and (negative? (apply level point))
           (> (or (%sample (sim-handle sim) 'phi point) (fail who "there is not enough memory"))
              clearance)))
    (unless (every (lambda (range) (apply < range)) ranges)
      (fail who "#:within lies outside the grid, which is ~a by ~a" (grid-x grid) (grid-y grid)))
    (let next ((placed 0) (misses 0))
      (cond ((= placed count) places)
            ((= misses most-misses) (fail who "#:within holds no fluid to put tracers in"))
            (else (match (map-in-order draw ranges)
                    ((? suits? (x y))
                     (f64vector-set! places (* 2 placed) x)
                     (f64vector-set! places (+ (* 2 placed) 1) y)
                     (next (+ placed 1) 0))
                    (_ (next placed (+ misses 1)))))))))
