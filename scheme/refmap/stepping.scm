;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A former name.  Runs of 0.2's benchmark go on with their stored text, which imports it.

(define-module (refmap stepping)
  #:use-module (refmap model stepping)
  #:re-export (step!
               time-step
               time-step-limits
               explain-time-step
               threads
               set-threads!
               step-toward!
               stage-seconds
               simulation-setup
               simulation-state
               restore-state!))
