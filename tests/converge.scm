;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Extrapolation to a fine grid, of results whose limits are known.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define state (seed->random-state 18))
(define (between low high) (+ low (* (- high low) (random:uniform state))))

(define (random-grids count)
  "List the cells of COUNT grids, in unequal ratios."
  (reverse (fold (lambda (_ cells) (cons (round (* (car cells) (between 1.25 2.2))) cells))
                 (list (round (between 16 64))) (iota (- count 1)))))

(define (miss extrapolation limit)
  "Return how far LIMIT is from EXTRAPOLATION, in units of its uncertainty."
  (/ (abs (- (extrapolation-value extrapolation) limit)) (extrapolation-uncertainty extrapolation)))

(define (numbers extrapolation)
  (map (lambda (read) (read extrapolation))
       (list extrapolation-value extrapolation-order extrapolation-uncertainty)))

(test-begin "converge")

(test-group "one power of the spacing gives its limit and order, on any grids"
  (do ((trial 0 (+ trial 1))) ((= trial 40))
    (let* ((cells (random-grids (+ 3 (modulo trial 4))))
           (unit (expt 10 (between -100 100)))
           (limit (* unit (between 1 2)))
           (order (between 0.5 4))
           (size (* unit (if (odd? trial) 1 -1)))
           (results (map (lambda (n) (+ limit (* size (expt (/ (first cells) n) order)))) cells)))
      (test-close "exactly" (list limit order)
                  (take (numbers (extrapolate (reverse cells) (list->vector (reverse results)))) 2)
                  #:relative 1e-8))))

(test-close "at second order the uncertainty is the grid convergence index" (/ 1.25 72 72)
            (extrapolation-uncertainty (extrapolate '(32 48 72) '(1/1024 1/2304 1/5184)))
            #:relative 1e-9)

(test-group "the uncertainty covers the limit of"
  (for-each
   (match-lambda
     ((name . orders)
      (let ((found (filter extrapolation-value
                           (list-tabulate
                            300 (lambda (trial)
                                  (let ((cells (random-grids (+ 3 (modulo trial 3))))
                                        (sizes (map (lambda (_) (between -1 1)) orders)))
                                    (define (result n)
                                      (apply + (map (lambda (size order)
                                                      (* size (expt (/ (first cells) n) order)))
                                                    sizes orders)))
                                    (extrapolate cells (map result cells))))))))
        (test-at-most name 1 (apply max (map (lambda (found) (miss found 0)) found)))
        (test-at-least "most of which are extrapolated" 180 (length found)))))
   '(("first and second order" 1 2) ("second and third" 2 3) ("second and fourth" 2 4))))

(test-group "what does not converge is not extrapolated"
  (for-each (match-lambda
              ((verdict cells results)
               (let ((found (extrapolate cells results)))
                 (test-equal (object->string found) (list verdict #f #f #f)
                   (cons (extrapolation-verdict found) (numbers found))))))
            `((oscillating (96 128 192) (0.139 0.097 0.118))
              (diverging (10 20 40) (1 2 4))
              (diverging (10 20 40) (1 1 2))
              (diverging (10 30 40) ,(map log '(10 30 40)))
              (implausible-order (10 20 40) ,(map (lambda (n) (expt n -0.2)) '(10 20 40)))
              (implausible-order (10 20 40) (2 1.001 1))
              (implausible-order (10 20 40) (20 15 15))
              (irregular (5 10 20 40) (0 16 4 1))
              (too-few-grids (10 20) (4 1))
              (not-numbers (10 20 40) (16 4 +nan.0))
              (not-numbers (10 20 40) (16 #f 1))
              (not-numbers (10 20 40) (stable stable stable))))
  (test-at-most "and noise on four grids seldom is" 15
                (count extrapolation-value
                       (list-tabulate 500 (lambda (_)
                                            (extrapolate '(32 48 72 108)
                                                         (list-tabulate 4 (lambda (_)
                                                                            (between 0 1)))))))))

(test-equal "identical results are their own limit" '((3.0 #f 0.0) (0.0 #f 0.0))
  (map (lambda (x) (numbers (extrapolate '(10 20 40) (list x x x)))) '(3 0)))
(test-eq "as are those that differ by round-off" 'constant
         (extrapolation-verdict (extrapolate '(10 20 40) (list 0.3 (+ 0.1 0.2) 0.3))))
(test-close "a coarse grid without a number is left out" 0
            (extrapolation-value (extrapolate '(5 10 20 40) '(#f 16 4 1))) #:absolute 1e-12)

(test-group "bad input"
  (test-error-message "lengths" "3 counts of cells but 2" (extrapolate '(1 2 3) '(1 2)))
  (test-error-message "spacings" "counts of cells" (extrapolate '(0.1 0.05 0.025) '(1 2 3)))
  (test-error-message "a grid twice" "different" (extrapolate '(8 8.0 16) '(1 2 3)))
  (test-error-message "no extrapolation" "result of extrapolate" (extrapolation-value 1)))

(with-temporary-folder
 (define (refmap-converge . arguments)
   (apply refmap "converge" "vortex.scm" "--output" "out" "--jobs" "1" arguments))
 (define decay (exp (* -2 0.05 1)))
 (write-file "vortex.scm" "
(define-param cells 16 \"cells along each side\")
(define-param until 1 \"end time\")
(define side (list 0 (* 2 (acos -1))))
(define sim
  (make-simulation (make-grid #:x side #:y side #:cells (list cells cells)) #:viscosity 0.05
                   #:viscous-scheme 'implicit
                   #:velocity (lambda (x y) (list (* (sin x) (cos y)) (- (* (cos x) (sin y)))))))
(run! sim #:until until)
(report! 'energy (kinetic-energy sim))
(report! 'velocity (map (lambda (name) (sample sim name (acos 0) (acos -1))) '(u v)))
(report! 'steps (simulation-steps sim))
(report! 'spacing (car (grid-spacing (simulation-grid sim))))
(report! 'end until)
(report! 'kind 'vortex)")

 (test-group "Taylor and Green's vortex"
   (test-command "two grids are too few" 0 '("2 done" "under three grids")
                 (refmap-converge "cells=24,40"))
   (test-command "more can be added" 0
                 '("4 done" "+-" "order" "it diverges" "1, the same on every grid"
                   "vortex on every grid")
                 (refmap-converge "cells=24,40,64,96"))
   (let ((found (with-environment '(("REFMAP_COMMAND" . "/bin/false"))
                  (lambda () (converge "vortex.scm" '((cells 24 40 64 96)) #:output "out")))))
     (test-at-most "its energy is within the uncertainty" 1
                   (miss (assq-ref found 'energy) (expt (* (acos -1) decay) 2)))
     (test-at-most "which is small" 0.02 (extrapolation-uncertainty (assq-ref found 'energy)))
     (test-at-most "and so is its velocity" 1 (miss (assq-ref found 'velocity-1) (- decay)))
     (test-equal "the dataset has the same" (extrapolation-value (assq-ref found 'energy))
       (array-ref (dataset-ref "out/converge.nc" 'limit) 0)))
   (test-group-if (program-available? "gnuplot") "is drawn"
     (test-assert (file-exists? "out/converge.png"))))

 (write-file "focused.scm" "
(define-param cells 32 \"cells along each side\")
(define-param until 1 \"end time\")
(define pi (acos -1))
(define sim
  (make-simulation (make-grid #:x (list 0 (* 2 pi)) #:y (list 0 (* 2 pi)) #:cells (list cells cells)
                              #:focus (map (lambda (k) (* k pi)) '(3/4 3/4 5/4 5/4)) #:growth 1.2
                              #:left 'free-slip #:right 'free-slip #:bottom 'free-slip
                              #:top 'free-slip)
                   #:viscosity 0.05 #:viscous-scheme 'implicit
                   #:velocity (lambda (x y) (list (* (sin x) (cos y)) (- (* (cos x) (sin y)))))))
(run! sim #:until until #:output \"focused.nc\" #:fields '())
(report! 'energy (kinetic-energy sim))
(report! 'spacing (car (grid-spacing (simulation-grid sim))))
(report! 'columns (car (grid-cells (simulation-grid sim))))")

 (test-group "on a focused grid"
   (define (limits cells folder . more)
     (converge "focused.scm" `((cells ,@cells) ,@more) #:output folder #:jobs 1))
   (define (columns folder) (gathered folder 'columns))
   (let ((energy (assq-ref (limits '(32 64 128) "focus") 'energy))
         (exact (expt (* (acos -1) decay) 2)))
     (test-at-most "the energy is within the uncertainty" 1 (miss energy exact))
     ;; With the focus alone refined, the finest grid is 0.4% out.
     (test-close "its limit is right" exact (extrapolation-value energy) #:relative 2e-4)
     (test-close "and of second order or a little more" 2.3 (extrapolation-order energy) #:absolute 0.5))
   (test-equal "the stretched cells are refined in proportion" '(22. 44. 88.) (columns "focus"))
   (test-command "a run is reproduced on its own grid" 0 "has the same bits"
                 (refmap "reproduce" "focus/points/cells=64/focused.nc"))
   (limits '(16 32 64 128) "focus" '(until . 1.1))
   (test-equal "runs keep their grids as they go on, beside a coarser one" '(22. 44. 88.)
               (cdr (columns "focus")))
   (write-file "outer.scm" "
(define-param cells 32)
(define runs (sweep-runs (sweep \"focused.scm\" `((cells . ,cells) (until . 0.1)) #:output \"in\")))
(report! 'columns (assq-ref (car runs) 'columns))")
   (converge "outer.scm" '((cells 32 64)) #:output "outer" #:jobs 1)
   (test-equal "so are those of a sweep within a run" '(22. 44.) (columns "outer"))
   (sweep "focused.scm" '((cells 16 24 32)) #:output "swept" #:jobs 1)
   (test-command "the runs of a plain sweep give no limit" 0
                 '("cells outside the focus were not refined" "--force")
                 (refmap "converge" "focused.scm" "cells=16,24,32" "--output" "swept"))
   (sweep "vortex.scm" '((cells 16 24 32)) #:output "uniform" #:jobs 1)
   (test-eq "unless they have no focus" 'converging
            (extrapolation-verdict
             (assq-ref (converge "vortex.scm" '((cells 16 24 32)) #:output "uniform") 'spacing))))

 (test-group "bad usage"
   (test-command "one grid" 2 "three or more values" (refmap-converge "cells=16"))
   (test-command "two parameters" 2 "cells and until" (refmap-converge "cells=8,16" "until=1,2"))
   (test-command "spacings" 2 "must count cells" (refmap-converge "cells=0.1,0.05,0.02"))))

(test-end "converge")
