;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The public procedures for sampled signals.

(define-module (refmap analysis)
  #:use-module (refmap analysis signals)
  #:re-export (dominant-mode
               mode?
               mode-amplitude
               mode-frequency
               growth-rate
               growth-rate-error
               flapping-regime))
