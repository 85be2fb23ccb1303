;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Turek and Hron's CSM3: an elastic beam swings under its own weight.
;;;
;;; The beam of FSI2, with density 1000, is released from rest under a gravity of 2.  There is no
;;; fluid in the benchmark, and here one a thousandth as dense.  Units are SI.  On the finest grid of
;;; Featflow's tables the tip moves by -14.3 +- 14.3 mm along x and -63.6 +- 65.2 mm along y, at
;;; 1.0995 Hz: Turek and Hron, Lect. Notes Comput. Sci. Eng. 53, 371 (2006).
;;;
;;; Their beam is compressible; this one has the same rigidity in plane strain.

(use-modules (refmap))

(define-param resolution 30 "cells per diameter of the cylinder; a fifth as many cross the beam")
(define-param until 3 "end time")
(define-param interface 'sharp "treatment of the beam's surface: sharp or paper")
(define-param every 1/10 "time between frames")

(define sim
  (make-simulation (make-grid #:x '(0.14 0.64) #:y '(0.04 0.28)
                              #:cells (list (* 5 resolution) (round (* 12/5 resolution)))
                              #:left 'free-slip #:right 'outflow #:bottom 'outflow #:top 'outflow)
                   #:density 1 #:viscosity 1e-3 #:gravity '(0 -2) #:interface interface
                   #:max-step (/ until 20)))     ;so that even a short run has a spectrum
(add-obstacle! sim (circle 0.2 0.2 0.05) #:name "cylinder")
(define beam
  (add-solid! sim (rectangle 0.22 0.19 0.6 0.21) #:name "beam"
              #:shear-modulus 4.167e5 #:density 1000))
(define tip (add-probe! beam 0.6 0.2 #:name "tip"))

(run! sim #:until until #:output "csm3.nc" #:every every)

;; The benchmark's mean and amplitude are those of the extremes.
(for-each (lambda (names positions start)
            (for-each report! names (map - (signal-swing (probe-times tip) positions) (list start 0))))
          '((tip-x-mean tip-x-amplitude) (tip-mean tip-amplitude))
          (list (probe-xs tip) (probe-ys tip)) '(0.6 0.2))
(report! 'frequency (mode-frequency (dominant-mode (probe-times tip) (probe-ys tip))))

(plot-probe "tip.png" tip)
