;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Modes, growth rates and regimes of signals whose answers are known.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-4)
             (srfi srfi-64)
             (refmap)
             (refmap analysis signals)
             (tests support))

(define state (seed->random-state 2020))
(define (between low high) (+ low (* (- high low) (random:uniform state))))
(define (noise) (random:normal state))

(define (wave frequency t) (sin (+ 0.7 (* 2 (acos -1) frequency t))))

(define even-times (iota 801 0 0.05))

(define (random-times count span)
  (sort (list-tabulate count (lambda (_) (between 0 span))) <))

(define (both mode) (list (mode-amplitude mode) (mode-frequency mode)))

(define (analyse procedure signal . options)
  (apply procedure even-times (map signal even-times) options))

(define (ringing growth)
  (lambda (t) (+ 3 (* 0.1 (exp (* growth t)) (wave 0.613 t)))))

(define (trajectory rates start step count)
  "Return the first coordinate along a solution, by the midpoint rule."
  (define (advance from at by) (map (lambda (x rate) (+ x (* by rate))) from (apply rates at)))
  (let next ((point start) (count count) (xs '()))
    (if (zero? count)
        (reverse xs)
        (next (advance point (advance point point (/ step 2)) step)
              (- count 1) (cons (first point) xs)))))

(test-begin "signals")

(test-group "a sinusoid at random times, of any size, offset and frequency"
  (do ((trial 0 (+ trial 1))) ((= trial 25))
    (let* ((span (expt 10 (between -3 3)))
           (frequency (/ (between 8 30) span))
           (amplitude (expt 10 (between -12 6)))
           (offset (* amplitude (between -1000 1000)))
           (times (random-times 200 span)))
      (test-close "mode" (list amplitude frequency)
                  (both (dominant-mode times (map (lambda (t)
                                                    (+ offset (* amplitude (wave frequency t))))
                                                  times)))
                  #:relative 1e-6))))

(test-group "the dominant mode"
  (test-close "among harmonics, a rival and a drift" '(1 0.213)
              (both (analyse dominant-mode
                             (lambda (t) (+ t (wave 0.213 t) (* 0.5 (wave 0.426 t))
                                            (* 0.95 (wave 3.0 t))))))
              #:relative 2e-3)
  (test-close "at under three samples a period" '(1 7.31)
              (both (analyse dominant-mode (lambda (t) (+ (wave 7.31 t) (* 0.9 (wave 0.5 t))))))
              #:relative 1e-4)
  (let ((times (remove (lambda (t) (< 14 t 23)) even-times)))
    (test-close "across a gap" '(0.1 0.613) (both (dominant-mode times (map (ringing 0) times)))
                #:relative 1e-6))
  (test-close "of the window alone" '(1 0.9)
              (both (analyse dominant-mode (lambda (t) (if (< 10 t 30) (wave 0.9 t) +nan.0))
                             #:from 11 #:to 29))
              #:relative 1e-6)
  (test-equal "of a constant" '(0.0 0.0) (both (analyse dominant-mode (const 0.3))))
  (test-close "from vectors" '(0.1 0.613)
              (both (dominant-mode (list->vector even-times)
                                   (list->f64vector (map (ringing 0) even-times))))
              #:relative 1e-6)
  (call-with-values (lambda () (analyse amplitude-spectrum (ringing 0)))
    (lambda (frequencies amplitudes)
      (test-close "is the peak of the spectrum" '(0.1 0.613)
                  (car (sort (zip (array->list amplitudes) (array->list frequencies))
                             (lambda (a b) (> (car a) (car b)))))
                  #:relative 0.01))))

(test-group "the growth rate of a slow mode under a fast one"
  (define (two-modes growth)
    (lambda (t) (+ ((ringing growth) t) (* 0.5 (exp (* 0.01 t)) (wave 1.4 t)))))
  (test-close "is hidden by it" 0.01 (analyse growth-rate (two-modes -0.05)) #:absolute 1e-3)
  (for-each (lambda (growth)
              (test-close "but not below it" growth
                          (analyse growth-rate (two-modes growth) #:below 1.25) #:relative 0.01)
              (let ((times (map (lambda (t) (+ t (between 0 0.01))) (iota 2000 0 0.02))))
                (test-close "at uneven times" growth
                            (growth-rate times (map (two-modes growth) times) #:below 1.25)
                            #:relative 0.01)))
            '(-0.05 0.02 0.3))
  (for-each (match-lambda
              ((below message)
               (test-error-message "a bad frequency is named" message
                                   (analyse growth-rate (two-modes 0) #:below below))))
            '((0 "#:below") (fast "#:below") (0.05 "too low") (10 "too high"))))

(test-group "growth rates"
  (for-each (lambda (growth)
              (test-close "even times" growth (analyse growth-rate (ringing growth))
                          #:relative 1e-4)
              (let ((times (random-times 300 40)))
                (test-close "random times" growth (growth-rate times (map (ringing growth) times))
                            #:relative 1e-4)))
            '(-0.5 -0.02 0.001 0.3))
  (test-close "into round-off" -2 (analyse growth-rate (ringing -2)) #:relative 1e-3)
  (test-close "into noise" -0.3
              (analyse growth-rate (lambda (t) (+ ((ringing -0.3) t) (* 1e-4 (noise)))))
              #:relative 0.03)
  (test-close "with a wandering phase" 0.05
              (analyse growth-rate (lambda (t) (* (exp (* 0.05 t)) (wave (+ 0.6 (* 3e-4 t)) t))))
              #:relative 0.03)
  (test-close "without oscillation" -0.2 (analyse growth-rate (lambda (t) (+ 1 (exp (* -0.2 t)))))
              #:relative 1e-3)
  (test-close "errors match the scatter" 0
              (let ((squares (list-tabulate
                              20 (lambda (_)
                                   (let ((ys (map (lambda (t) (+ (wave 0.613 t) (* 0.1 (noise))))
                                                  even-times)))
                                     (expt (/ (growth-rate even-times ys)
                                              (growth-rate-error even-times ys))
                                           2))))))
                (log (sqrt (/ (apply + squares) 20))))
              #:absolute (log 2)))

(test-group "regimes"
  (for-each
   (match-lambda
     ((name regime signal) (test-eq name regime (analyse flapping-regime signal))))
   `(("rest" stable ,(const 0))
     ("faint noise" stable ,(lambda (t) (+ 0.3 (* 1e-6 (noise)))))
     ("died away" stable ,(ringing -0.3))
     ("sinusoid" periodic ,(ringing 0))
     ("noisy sinusoid" periodic ,(lambda (t) (+ (wave 0.613 t) (* 0.2 (noise)))))
     ("square wave" periodic ,(lambda (t) (if (positive? (wave 0.413 t)) 1 -1)))
     ("period doubled" periodic ,(lambda (t) (+ (wave 0.62 t) (* 0.5 (wave 0.31 t)))))
     ("decaying" unsettled ,(ringing -0.02))
     ("barely decaying" unsettled ,(ringing -1e-4))
     ("decaying in noise" unsettled ,(lambda (t) (+ ((ringing -0.003) t) (* 0.003 (noise)))))
     ("decaying beats" unsettled
      ,(lambda (t) (* (exp (* -0.02 t)) (+ (wave 0.613 t) (* 0.8 (wave 0.379 t))))))
     ("growing" unsettled ,(ringing 0.01))
     ("faint but growing" unsettled ,(lambda (t) (* 1e-9 (exp (* 0.1 t)) (wave 0.613 t))))
     ("saturating" unsettled ,(lambda (t) (/ (wave 0.613 t) (+ 1 (exp (- 5 (/ t 3)))))))
     ("creeping" unsettled ,(lambda (t) (* 0.01 t)))
     ("two periods" unsettled ,(lambda (t) (wave 0.05 t)))
     ("unrelated tones" chaotic ,(lambda (t) (+ (wave 0.613 t) (wave 0.379 t) (wave 0.9 t))))))
  (test-eq "the threshold has the signal's units" 'stable
           (analyse flapping-regime (ringing 0) #:threshold 0.2))
  (test-eq "Lorenz's attractor" 'chaotic
           (flapping-regime (iota 6000 0 0.01)
                            (trajectory (lambda (x y z)
                                          (list (* 10 (- y x)) (- (* x (- 28 z)) y)
                                                (- (* x y) (* 8/3 z))))
                                        '(1.0 1.0 1.0) 0.01 6000)
                            #:from 20))
  (test-equal "Rössler's system, with period two and in chaos" '(periodic chaotic)
    (map (lambda (c)
           (flapping-regime (iota 5000 0 0.05)
                            (trajectory (lambda (x y z)
                                          (list (- 0 y z) (+ x (* 0.2 y)) (+ 0.2 (* z (- x c)))))
                                        '(1.0 1.0 1.0) 0.05 5000)
                            #:from 150))
         '(3.5 5.7))))

(test-group "few, bunched or wild samples give finite answers"
  (do ((trial 0 (+ trial 1))) ((= trial 60))
    (let* ((times (map (lambda (t) (expt t (+ 1 (modulo trial 7)))) (random-times (+ 8 trial) 1)))
           (ys (map (lambda (_) (* (noise) (expt 10 (between 0 (* 5 trial))))) times)))
      (test-assert (and (every finite? (both (dominant-mode times ys)))
                        (symbol? (flapping-regime times ys))
                        (catch 'refmap-error
                          (lambda () (finite? (growth-rate times ys)))
                          (const #t)))))))

(test-group "bad input"
  (test-error-message "lengths" "9 times but 8 values" (dominant-mode (iota 9) (iota 8)))
  (test-error-message "too few" "at least 8" (growth-rate '() '()))
  (test-error-message "an empty window" '("#:from" "40")
                      (analyse flapping-regime sin #:from 50))
  (test-error-message "NaN" "index 0" (analyse dominant-mode (const +nan.0)))
  (test-error-message "order" "must increase" (dominant-mode (reverse (iota 9)) (iota 9)))
  (test-error-message "not a sequence" "times must be" (dominant-mode 1 (iota 9)))
  (test-error-message "one period" "two well-sampled periods"
                      (analyse growth-rate (lambda (t) (wave 0.03 t))))
  (test-error-message "a misspelt keyword" "#:from" (analyse dominant-mode sin #:form 1)))

(test-end "signals")
