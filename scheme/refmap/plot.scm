;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The public procedures for pictures and movies.

(define-module (refmap plot)
  #:use-module (refmap plot curves)
  #:use-module (refmap plot field)
  #:use-module (refmap plot limits)
  #:use-module (refmap plot phase)
  #:re-export (plot-field
               plot-probe
               plot-variable
               plot-phase-diagram
               plot-convergence
               plot-extrapolations
               plot-curves
               curve
               make-movie))
