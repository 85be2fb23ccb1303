;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Print the make rule by which a compiled module depends on those it imports.
;;;
;;;   guile module-dependencies.scm scheme/refmap/NAME.scm
;;;
;;; Guile copies macros, record accessors and small procedures into the modules
;;; that use them, so these must be compiled again when such a definition changes.

(use-modules (ice-9 match))

(define (imports form)
  "List the (refmap ...) modules that FORM, a define-module form, imports."
  (match form
    ((#:use-module (or (('refmap . name) . _) ('refmap . name)) . rest)
     (cons (cons 'refmap name) (imports rest)))
    ((_ . rest) (imports rest))
    (() '())))

(define (compiled-file module)
  "Return the name of MODULE's compiled file in the build folder."
  (string-append "scheme/" (string-join (map symbol->string module) "/") ".go"))

(match (call-with-input-file (cadr (command-line)) read #:encoding "UTF-8")
  (('define-module name . options)
   (simple-format #t "~a: ~a~%" (compiled-file name)
                  (string-join (map compiled-file (imports options))))))
