;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; This process's share of the machine: its processors and its memory.
;;;
;;; Under OMP_PLACES or OMP_PROC_BIND, loading the engine binds the main thread to one processor,
;;; and child processes inherit that.  So this module is loaded first, and notes what there was.

(define-module (refmap base machine)
  #:use-module (ice-9 match)
  #:use-module (refmap base cgroup)
  #:export (usable-processors
            default-threads
            usable-memory
            binding-variables
            call-unbound))

(define given-processors (getaffinity 0))

(define (usable-processors)
  "Return how many processors this process can keep busy."
  (inexact->exact (max 1 (floor (min (bitvector-count given-processors) (cgroup-processors))))))

(define (default-threads openmp-default)
  "Return how many threads to use unasked, where OpenMP would use OPENMP-DEFAULT."
  (if (member (getenv "OMP_NUM_THREADS") '(#f ""))
      (min openmp-default (usable-processors))
      openmp-default))

(define (usable-memory)
  "Return the bytes of memory that this process can count on, or infinity if that is not known."
  (match (file-numbers "/proc/meminfo")
    ((kibibytes) (min (* 1024 kibibytes) (cgroup-memory)))
    (_ (cgroup-memory))))

;; These tell GNU's or LLVM's OpenMP where to put threads.  Each process would start from the same
;; place, so processes that share a machine must not see them.
(define binding-variables
  '("OMP_PLACES" "OMP_PROC_BIND" "GOMP_CPU_AFFINITY" "KMP_AFFINITY" "KMP_HW_SUBSET"))

(define (call-unbound thunk)
  "Call THUNK so that any process which it starts has all the processors that this one was given."
  (let ((bound (getaffinity 0)))
    (dynamic-wind (lambda () (false-if-exception (setaffinity 0 given-processors)))
                  thunk
                  (lambda () (false-if-exception (setaffinity 0 bound))))))
