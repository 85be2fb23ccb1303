;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Agreement with IncRMT's two flags, on the same grids.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests incrmt) (tests physics))

(test-begin "flags")

(test-group "thick flag"
  (define-values (departure sim)
    (flag-departure "flag-thick" 8 #:resolution 64 #:re 750 #:aspect 5 #:mass-ratio 0.28
                    #:rigidity 0.004 #:stiffness 936.2))
  (define tip (first (simulation-probes (run! sim #:until 40))))
  (define mode (dominant-mode (probe-times tip) (probe-ys tip) #:from 25))
  (test-figure "tip, to t = 8" departure <= 0.02)
  (test-figure "error in amplitude" (relative-error 0.122 (mode-amplitude mode)) <= 0.05)
  (test-figure "error in frequency" (relative-error 0.647 (mode-frequency mode)) <= 0.02))

(test-group "thin flag"
  (define-values (departure . _)
    (flag-departure "flag-thin" 6 #:resolution 96 #:re 1000 #:aspect 20 #:mass-ratio 0.32
                    #:rigidity 0.001 #:stiffness 7372.8))
  (test-figure "tip, to t = 6" departure <= 0.025))

(test-end "flags")
