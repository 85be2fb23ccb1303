;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Holding OpenBLAS to one thread, where it stands behind GSL.  Its sums round by its threads.

(define-module (refmap analysis blas)
  #:use-module (system foreign)
  #:use-module (system foreign-library)
  #:use-module (refmap config)
  #:export (call-with-serial-blas))

(define (openblas-function name result . arguments)
  "Return the C function NAME among the libraries that refmap is linked with, or #f."
  (false-if-exception
   (foreign-library-function (extension-file "librefmap") name
                             #:return-type result #:arg-types arguments)))

(define blas-threads (openblas-function "openblas_get_num_threads" int))
(define set-blas-threads! (openblas-function "openblas_set_num_threads" void int))

(define (call-with-serial-blas thunk)
  "Call THUNK so that what GSL computes in it does not depend on OpenBLAS's number of threads."
  (if (and blas-threads set-blas-threads!)
      (let ((usual (blas-threads)))
        (dynamic-wind (lambda () (set-blas-threads! 1)) thunk (lambda () (set-blas-threads! usual))))
      (thunk)))
