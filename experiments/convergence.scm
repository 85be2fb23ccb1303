;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; How fast the error falls with the grid spacing, in the paper's eight tests.
;;;
;;; Six vortices of different sizes stir the periodic square [-1, 1]^2 until t = 0.5, alone
;;; or with a solid of shear modulus 1.  Each test is run on a fine reference grid and on
;;; coarser ones, whose errors are their differences from it.  After Rycroft, Wu, Yu and
;;; Kamrin, J. Fluid Mech. 898, A9 (2020).
;;;
;;; The reference has an error of its own, which inflates the rates: with the three finest
;;; grids 2, 3 and 4 times as coarse as it, order 1 reads as 1.59 and order 2 as 2.33.  The
;;; paper's rates have the same bias.  Its study is
;;;
;;;     refmap run convergence reference=3960 coarsenings=2,3,4,5,6,8,9,10,11

(use-modules (refmap) (ice-9 format) (ice-9 match) (srfi srfi-1) (srfi srfi-26))

(define-param reference 360 "cells along each side of the reference grid")
(define-param coarsenings '(2 3 4) "how many times as coarse the other grids are")
(define-param tests '(A B C C-prime D E F F-prime) "which of the paper's tests to run")
(define-param interface 'paper "treatment of the solid's surface: paper or sharp")

(define pi (acos -1))
(define disc (circle -0.1 0 0.6))

;; Name, viscosity, the solid and its density, and whether the extra viscosity stays that of the
;; coarsest grid.  Then the paper's rates, in the order of the norms.
(define set-ups
  `((A       1e-3 #f          #f #f (2.28 2.29 2.28 2.32))
    (B       4e-3 #f          #f #f (2.32 2.32 2.32 2.33))
    (C       1e-3 ,everywhere 1  #f (1.57 1.57 1.56 1.58))
    (C-prime 1e-3 ,everywhere 1  #t (2.35 2.40 1.13 2.30))
    (D       1e-3 ,(rectangle -0.7 -0.6 0.5 0.6) 1 #f (1.81 1.69 1.11 1.26))
    (E       1e-3 ,disc       3  #f (1.83 1.79 1.89 1.19))
    (F       1e-3 ,disc       1  #f (1.80 1.80 1.97 1.21))
    (F-prime 1e-3 ,disc       1  #t (1.61 1.63 1.53 1.21))))
(define norms '(velocity-l2 velocity-l1 velocity-max pressure-l2))

(unless (and (pair? tests) (lset<= eq? tests (map first set-ups)))
  (error "tests must be some of" (map first set-ups)))
(define ratios (sort (delete-duplicates coarsenings) <))
(unless (and (>= (length ratios) 2)
             (every (lambda (r) (and (exact-integer? r) (> r 1) (integer? (/ reference r)))) ratios))
  (error "coarsenings must be two or more whole numbers above 1 that divide" reference))
(define spacings (map (lambda (ratio) (/ (* 2. ratio) reference)) ratios))

(define (six-vortices x y)
  (let sum ((k 0) (u 0) (v 0))
    (if (= k 6)
        (list u v)
        (let* ((centre (/ (- (* 2. k) 5) 6))
               (a (* pi (- x centre)))
               (b (* pi (- y centre)))
               (size (* (if (even? k) 1 -1) (exp (* -2 (+ k 1) (- 2 (cos a) (cos b)))))))
          (sum (+ k 1) (- u (* size (sin b))) (+ v (* size (sin a))))))))

(define (solve test ratio)
  "Return the fields u, v and pressure at the end of TEST, on the grid RATIO times as coarse."
  (match-let* (((_ viscosity shape density constant? _) (assq test set-ups))
               (cells (/ reference ratio))
               (sim (make-simulation (make-grid #:x '(-1 1) #:y '(-1 1) #:cells (list cells cells))
                                     #:viscosity viscosity #:velocity six-vortices
                                     #:extra-viscosity (if (and constant? (eq? interface 'paper))
                                                           (* 0.4 (/ (last ratios) ratio))
                                                           0.4)
                                     ;; The explicit scheme is first order in time.
                                     #:viscous-scheme 'implicit #:interface interface)))
    (when shape
      (add-solid! sim shape #:shear-modulus 1 #:density density))
    (run! sim #:until 1/2)
    (map (cut field sim <>) '(u v pressure))))

(define (errors fine coarse ratio)
  "Return the norms of the difference between the fields FINE and COARSE."
  (match-let (((U V P) fine) ((u v p) coarse) (n (/ reference ratio)))
    ;; At an even ratio a coarse centre lies midway between fine ones.  Interpolate by cubics:
    ;; a straight line errs by as much as fluid alone does.
    (define (interpolate value k)
      (let ((next (+ (* ratio k) (quotient ratio 2))))
        (if (odd? ratio)
            (value next)
            (- (* 0.5625 (+ (value (- next 1)) (value next)))
               (* 0.0625 (+ (value (modulo (- next 2) reference))
                            (value (modulo (+ next 1) reference))))))))
    (define (centre array j i)
      (interpolate (lambda (row) (interpolate (cut array-ref array row <>) i)) j))
    (let sum ((k 0) (l2 0) (l1 0) (most 0) (pressure 0))
      (if (= k (* n n))
          (list (/ (sqrt l2) n) (/ l1 n n) most (/ (sqrt pressure) n))
          (let* ((j (quotient k n)) (i (remainder k n))
                 (du (- (centre U j i) (array-ref u j i)))
                 (dv (- (centre V j i) (array-ref v j i)))
                 (dp (- (array-ref P (* ratio j) (* ratio i)) (array-ref p j i)))
                 (size (sqrt (+ (* du du) (* dv dv)))))
            (sum (+ k 1) (+ l2 (* size size)) (+ l1 size) (max most size) (+ pressure (* dp dp))))))))

(define (rate errors)
  "Return the least-squares slope of log ERRORS against log h, on the three finest grids."
  (define (centred-logs numbers)
    (let ((logs (map log (take numbers (min 3 (length numbers))))))
      (map (cut - <> (/ (apply + logs) (length logs))) logs)))
  (let ((xs (centred-logs spacings)) (ys (centred-logs errors)))
    (/ (apply + (map * xs ys)) (apply + (map * xs xs)))))

;; By test, then norm, then grid.
(define all-errors
  (map-in-order (lambda (test)
                  (let ((fine (solve test 1)))
                    (apply map list
                           (map-in-order (lambda (ratio) (errors fine (solve test ratio) ratio))
                                         ratios))))
                tests))
(define rates (map (cut map rate <>) all-errors))
(define paper-rates (map (lambda (test) (last (assq test set-ups))) tests))

(format #t "Rates, with the paper's in brackets:~%~8a~{  ~12a~}~%" "test" norms)
(for-each (lambda (test ours theirs)
            (format #t "~8a~:{  ~5,2f (~4,2f)~}~%" test (zip ours theirs)))
          tests rates paper-rates)
(for-each (lambda (test rates) (report! (symbol-append 'rate- test) (first rates))) tests rates)

(write-dataset "convergence.nc"
               `((h (h) ,spacings (long_name . "grid spacing"))
                 (test (test) ,tests (long_name . "test"))
                 (norm (norm) ,norms (long_name . "norm"))
                 (error (test norm h) ,all-errors (long_name . "difference from the reference grid"))
                 (rate (test norm) ,rates (long_name . "rate of convergence"))
                 (paper-rate (test norm) ,paper-rates (long_name . "rate in Rycroft and others"))))
(plot-convergence "convergence.png"
                  (map (lambda (test errors) (curve spacings (first errors) #:label (symbol->string test)))
                       tests all-errors)
                  #:y-label "velocity error, L2")
