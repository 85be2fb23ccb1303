;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The public procedures for sampled signals, and for results on several grids.

(define-module (refmap analysis)
  #:use-module (refmap analysis extrapolation)
  #:use-module (refmap analysis signals)
  #:use-module (refmap analysis spline)
  #:re-export (dominant-mode
               mode?
               mode-amplitude
               mode-frequency
               mode-growth-rate
               mode-growth-rate-error
               signal-modes
               linear-modes
               growth-rate
               growth-rate-error
               flapping-regime
               swings-per-period
               signal-swing
               interpolate-table
               extrapolate
               extrapolation-value
               extrapolation-order
               extrapolation-uncertainty
               extrapolation-verdict))
