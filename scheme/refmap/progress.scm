;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A former name.  Runs of 0.2's benchmark go on with their stored text, which imports it.

(define-module (refmap progress)
  #:use-module (refmap io progress)
  #:re-export (wall-time
               duration->text
               notify
               make-progress
               progress-due?
               show-progress!
               clear-progress!
               finish-progress!))
