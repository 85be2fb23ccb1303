;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Finding where a growth rate changes sign.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests support))

(define (miss transition root)
  (abs (- (transition-value transition) root)))

(define (run-count transition)
  (length (transition-runs transition)))

(define (without-warnings thunk)
  (parameterize ((current-warning-port (%make-void-port "w"))) (thunk)))

(test-begin "transition")

(test-group "Connell and Yue's formula"
  (test-close "K_B = 0.001" '(0.15553 0.10790)
              (map (lambda (re) (connell-yue-mass-ratio re 0.001)) '(400 1000)) #:relative 1e-4)
  (test-eq "no flapping" #f (connell-yue-mass-ratio 50 0.004)))

(test-group "the uncertainty covers the miss"
  (let ((state (seed->random-state 5)))
    (for-each (match-lambda
                ((name most-runs rate)
                 (do ((trial 0 (+ trial 1))) ((= trial 30))
                   (let* ((root (+ 0.6 (* 2 (random:uniform state))))
                          (found (without-warnings (lambda ()
                                                     (find-transition (lambda (x) (rate (- x root)))
                                                                      'x 1 2)))))
                     (test-at-most name (+ (transition-uncertainty found) 1e-12) (miss found root))
                     (test-at-most "in a few runs" most-runs (run-count found))))))
              `(("linear" 4 ,identity)
                ("falling" 4 ,-)
                ("convex" 7 ,(lambda (x) (- (exp (* 2 x)) 1)))
                ("saturating" 7 ,(lambda (x) (tanh (* 2 x))))
                ("with another mode below" 8 ,(lambda (x) (max x (- (* 0.05 x) 0.1))))))))

(test-group "errors of the rates"
  (define found #f)
  (test-contains "are warned of" "uncertain"
                 (warnings-of (lambda ()
                                (set! found (find-transition (lambda (x) (values (- x 1.3) 0.2))
                                                             'x 1 2)))))
  (test-close "and passed on" 0.2 (transition-uncertainty found) #:absolute 0.01)
  (test-at-most "but not chased" 3 (run-count found)))

(test-at-most "a run that hits the root, within its error, ends the search" 0.02
              (transition-uncertainty
               (find-transition (lambda (x) (values (- x 1.995) 0.01)) 'x 1 2 #:max-runs 2)))

(test-group "an experiment"
  (with-temporary-folder
   (define (search . options)
     (apply find-transition "ring.scm" 'gain 1 2 #:parameters '((loss . 2)) options))
   (write-file "ring.scm" "
(define-param gain 1 \"drives the oscillator\")
(define-param loss 1 \"damps it\")
(define-param perturbation 100 \"its first amplitude\")
(define times (iota 200 0 0.1))
(define (y t) (tanh (* 0.01 perturbation (exp (* 0.1 (- (* gain gain) loss) t)) (sin (* 4 t)))))
(report! 'growth-rate (growth-rate times (map y times)))")
   (let ((found (search)))
     (test-at-most "has its threshold found" (min 0.05 (transition-uncertainty found))
                   (miss found (sqrt 2)))
     (test-at-most "in a few runs" 4 (run-count found))
     (with-environment '(("REFMAP_COMMAND" . "/bin/false"))
       (lambda ()
         (test-equal "which are used again" (transition-runs found) (transition-runs (search))))))
   (test-error-message "must report the result" "did you mean growth-rate"
                       (search #:result 'growth))))

(test-group "bad input"
  (test-error-message "no root" "positive at every value" (find-transition exp 'x 1 2))
  (test-error-message "flat" "zero or negative" (find-transition (const -1) 'x 1 2))
  (test-error-message "NaN" "growth rate at 1" (find-transition (const +nan.0) 'x 1 2))
  (test-error-message "reversed" "above low" (find-transition identity 'x 2 1)))

(test-end "transition")
