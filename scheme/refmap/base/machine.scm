;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; This process's share of the machine: its processors and its memory.
;;;
;;; Under OMP_PLACES or OMP_PROC_BIND, loading the engine binds the main thread to one processor,
;;; and child processes inherit that.  So this module is loaded first, and notes what there was.

(define-module (refmap base machine)
  #:use-module (ice-9 threads)
  #:use-module (refmap base cgroup)
  #:use-module (refmap config)
  #:export (usable-processors
            default-threads
            usable-memory
            binding-variables
            call-unbound
            call-on-one-processor))

(define (call-if-present name . arguments)
  "Call Guile's procedure NAME with ARGUMENTS.  Return #f if this system lacks it or refuses."
  (false-if-exception (apply (module-ref the-root-module name) arguments)))

(define (present-processors)
  "Return as a bitvector the processors on which this thread may run, or #f if that is not known."
  (call-if-present 'getaffinity 0))

(define given-processors (present-processors))

(define given-count
  (if given-processors (bitvector-count given-processors) (current-processor-count)))

(eval-when (expand load eval)
  (load-extension (extension-file "librefmap") "refmap_init_memory"))

(define (usable-processors)
  "Return how many processors this process can keep busy."
  (inexact->exact (max 1 (floor (min given-count (cgroup-processors))))))

(define (default-threads openmp-default)
  "Return how many threads to use unasked, where OpenMP would use OPENMP-DEFAULT."
  (if (member (getenv "OMP_NUM_THREADS") '(#f ""))
      (min openmp-default (usable-processors))
      openmp-default))

(define (usable-memory)
  "Return the bytes of memory that this process can count on, or infinity if that is not known."
  (min (%physical-memory) (cgroup-memory)))

;; These tell GNU's or LLVM's OpenMP where to put threads.  Each process would start from the same
;; place, so processes that share a machine must not see them.
(define binding-variables
  '("OMP_PLACES" "OMP_PROC_BIND" "GOMP_CPU_AFFINITY" "KMP_AFFINITY" "KMP_HW_SUBSET"))

(define (call-on processors thunk)
  "Call THUNK with this thread held to PROCESSORS, where the system can do that."
  (let ((before (present-processors)))
    (dynamic-wind (lambda () (call-if-present 'setaffinity 0 processors))
                  thunk
                  (lambda () (call-if-present 'setaffinity 0 before)))))

(define (call-unbound thunk)
  "Call THUNK so that any process which it starts has all the processors that this one was given."
  (call-on given-processors thunk))

(define (call-on-one-processor thunk)
  "Call THUNK, with this thread and the programs that it starts held to a single processor, where
the system can do that."
  (define (first-of allowed)
    (let ((one (make-bitvector (bitvector-length allowed) #f)))
      (bitvector-set-bit! one (bitvector-position allowed #t 0))
      one))
  (call-on (and=> (present-processors) first-of) thunk))
