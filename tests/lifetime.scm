;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the collector may and may not take back.

(use-modules (ice-9 regex)
             (srfi srfi-64)
             (tests support))

(define (in-new-guile . forms)
  (run-command (list "guile" "-c" (object->string `(begin (use-modules (refmap)) ,@forms)))))

(define (stream-form cells)
  `(make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(,cells ,cells))
                    #:viscosity 0.01 #:velocity '(1 0)))

;; Forty would take over a gigabyte if they were kept.  For the long run:
;;   SIMULATIONS=1000 make check TESTS=tests/lifetime.scm
(define simulations (string->number (or (getenv "SIMULATIONS") "40")))

(test-begin "lifetime")

;; AddressSanitizer, which is preloaded, holds on to freed memory.
(test-group-if (and (file-exists? "/proc/self/status") (not (getenv "LD_PRELOAD"))) "memory"
  (test-at-most "dropped simulations at 512 x 512 never add up to 300 MB" 3e5
    (let ((status (command-output
                   (in-new-guile `(do ((k 0 (+ k 1))) ((= k ,simulations)) ,(stream-form 512))
                                 '(display (call-with-input-file "/proc/self/status"
                                             (@ (ice-9 textual-ports) get-string-all)))))))
      (string->number (match:substring (string-match "VmHWM:[ \t]*([0-9]+) kB" status) 1)))))

(test-command "a solid and a probe outlive the last mention of their simulation" 0 "(#t #t)"
  (in-new-guile
   `(define (disc) (add-solid! ,(stream-form 32) (circle 0.5 0.5 0.25) #:shear-modulus 1))
   '(define solids (map (lambda (_) (disc)) (iota 10)))
   '(define probes (map (lambda (_) (add-probe! (disc) 0.6 0.5)) (iota 10)))
   '(define (measure) (list (map solid-area solids) (map probe-position probes)))
   '(define before (measure))
   '(do ((k 0 (+ k 1))) ((= k 5)) (gc) (disc))
   '(write (map equal? before (measure)))))

(test-equal "exit is silent, with simulations alive and others awaiting collection" '(0 "")
  (let ((command (in-new-guile `(define kept ,(stream-form 64))
                               '(step! kept)
                               `(do ((k 0 (+ k 1))) ((= k 50)) (step! ,(stream-form 32)))
                               '(gc))))
    (list (command-status command) (command-errors command))))

(test-end "lifetime")
