;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The energy budget of an oscillating disc with the paper's interface, on a grid fine enough for it to close.

(use-modules (srfi srfi-64) (refmap) (tests physics))

(test-begin "energy")

(test-figure "greatest gap, a neutral disc on 400^2"
             (energy-gap 'paper 400 (circle 0.5 0.5 0.2) 1) <= 0.02)

(test-end "energy")
