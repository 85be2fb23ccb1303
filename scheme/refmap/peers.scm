;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A former name.  Runs of 0.2's benchmark go on with their stored text, which imports it.

(define-module (refmap peers)
  #:use-module (refmap experiment peers)
  #:re-export (incrmt-seconds-per-step
               lbrmt-seconds-per-unit-time
               call-on-one-processor
               resident-bytes))
