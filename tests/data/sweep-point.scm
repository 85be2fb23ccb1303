;;; A stand-in for a simulation, for the tests of sweeps.

(use-modules (refmap))

(define-param a 1 "the first factor")
(define-param b 0.5 "the second factor")
(define-param label "none" "any text")
(define-param gate "" "wait until this file exists")
(define-param until 1 "an end time")

;; Each start leaves a mark, so that a test can count them.
(call-with-port (open-file "starts" "a")
  (lambda (port) (simple-format port "~a~%" (getpid))))

(unless (string-null? gate)
  (while (not (file-exists? gate))
    (usleep 10000)))
(when (= a 13)
  (error "an unlucky value"))
(when (= a 9)
  (kill (getpid) SIGKILL))

(report! 'product (* a b until))
(report! 'parity (if (even? a) 'even 'odd))
(report! 'multiples (iota a b b))
(report! 'echo label)
