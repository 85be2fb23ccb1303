;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A threaded BLAS behind GSL takes its number of threads from the environment as it is loaded, and
;;; rounds by that number.  So each run here is a process of its own.

(use-modules (srfi srfi-64)
             (tests experiment-support)
             (tests support))

(define program "
(define sim
  (make-simulation (make-grid #:x '(-1 1) #:y '(-1 1) #:cells '(280 280)
                              #:focus '(-0.8 -0.8 0.8 0.7) #:growth 1.05)
                   #:viscosity 0.01 #:velocity (lambda (x y) (list (sin (* 3 y)) (cos (* 2 x))))))
(run! sim #:until 0.002 #:output \"flow.nc\" #:fields '(u pressure))
(define times (iota 20000 0 0.01))
(define signal (map (lambda (t) (+ (sin (* 20 t)) (* 0.3 (sin (* 54 t))) (* 1e-3 (sin (* t t)))))
                    times))
(report! 'frequencies (map mode-frequency (signal-modes times signal)))")

(define (run-on threads)
  "Run the program with THREADS, a string, and return its dataset."
  (run-command (list "refmap" "run" (write-file "e.scm" program) "--output" threads)
               #:environment `(("OMP_NUM_THREADS" . ,threads) ("OPENBLAS_NUM_THREADS" . #f)))
  (in-vicinity threads "flow.nc"))

(with-temporary-folder
 (test-equal "a focused run and its analysis have the same bits under any OMP_NUM_THREADS" '()
   (differing-variables (run-on "1") (run-on "2"))))
