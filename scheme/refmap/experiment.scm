;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The public syntax of experiments.

(define-module (refmap experiment)
  #:use-module (refmap experiment parameters)
  #:re-export (define-param))
