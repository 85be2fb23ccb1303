;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Agreement with IncRMT on the same grids.  See also validate/flags.scm.

(use-modules (srfi srfi-1) (srfi srfi-64) (refmap) (tests incrmt) (tests physics) (tests support))

(test-begin "reference-tables")

(test-group "six vortices, relative L2 difference"
  (test-figure "fluid" (vortex-departure "vortices-fluid" 1/520 #f #f) <= 1e-3)
  (test-figure "solid" (vortex-departure "vortices-solid" 1/520 everywhere 1) <= 3e-3)
  (test-figure "disc" (vortex-departure "vortices-disc" 1/300 (circle -0.1 0 0.6) 3) <= 2e-3)
  (test-figure "square"
               (vortex-departure "vortices-square" 1/520 (rectangle -0.7 -0.6 0.5 0.6) 1) <= 6e-3))

(test-group-if validating? "rotor"
  (define departures (rotor-departures))
  (test-figure "kinetic energy, over its peak" (first departures) <= 0.04)
  (test-figure "probe" (second departures) <= 0.015))

(test-group-if validating? "swimmer"
  (define departures (swimmer-departures))
  (test-figure "probe at the centre" (second departures) <= 0.02)
  (test-figure "probe at the end" (third departures) <= 0.02))

(test-end "reference-tables")
