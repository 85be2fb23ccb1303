;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the suites on runs share: a small simulation, and ways to compare what it leaves.

(define-module (tests experiment-support)
  #:use-module (srfi srfi-1)
  #:use-module (refmap)
  #:use-module (tests support)
  #:export (simulation-from
            small-simulation
            write-experiment
            refmap
            start-refmap
            frame-times
            gathered
            differing-variables
            same-state?))

;; A soft disc with a probe and a tether in a vortex, among tracers.  As a program it defines
;; sim, disc and rim, and it has the parameters viscosity, swirl and until.
(define small-setup
  '((define-param viscosity 0.01 "dynamic viscosity")
    (define-param swirl 0.5 "initial speed")
    (define-param until 1 "end time")
    (define sim
      (make-simulation (make-grid #:x '(-1 1) #:y '(-1 1) #:cells '(32 28))
                       #:viscosity viscosity
                       #:velocity (lambda (x y)
                                    (list (* swirl (sin (* (acos -1) y)))
                                          (* swirl 1/2 (sin (* (acos -1) x)))))))
    (define disc (add-solid! sim (circle -0.4 0 0.35) #:shear-modulus 2 #:density 2 #:name "disc"))
    (add-tether! disc (circle -0.4 0 0.12))
    (define rim (add-probe! disc -0.15 0 #:name "rim"))
    (add-tracers! sim 5 #:seed 7)))

(define (simulation-from forms)
  "Return the simulation that FORMS define as sim."
  (let ((module (make-fresh-user-module)))
    (module-use! module (resolve-interface '(refmap)))
    (eval `(begin ,@forms sim) module)))

(define (small-simulation)
  "Return a new simulation made by small-setup."
  (simulation-from small-setup))

(define (write-experiment file . forms)
  "Write small-setup and then FORMS to FILE, one to a line, and return FILE."
  (write-file file (string-join (map object->string (append small-setup forms)) "\n" 'suffix)))

(define (start-refmap . arguments)
  "Start the refmap command with ARGUMENTS, on one thread."
  (start-command (cons "refmap" arguments) #:environment '(("OMP_NUM_THREADS" . "1"))))

(define (refmap . arguments)
  "Run the refmap command with ARGUMENTS, on one thread."
  (finish-command (apply start-refmap arguments)))

(define (frame-times file)
  "List the times of the frames in the dataset FILE."
  (array->list (dataset-ref file 'time)))

(define (gathered folder variable)
  "Return VARIABLE of the sweep in FOLDER: a string, or else nested lists."
  (let ((data (dataset-ref (in-vicinity folder "sweep.nc") variable)))
    (if (string? data) data (array->list data))))

(define (same-values? a b)
  (equal? (array->list a) (array->list b)))

(define (differing-variables a b)
  "List the variables that the datasets A and B do not both have with the same bits."
  (let ((in-a (dataset-variables a))
        (in-b (dataset-variables b)))
    (append (lset-xor string=? in-a in-b)
            (remove (lambda (name) (same-values? (dataset-ref a name) (dataset-ref b name)))
                    (lset-intersection string=? in-a in-b)))))

(define (same-state? a b)
  "Have the simulations A and B the same time, fields and probe histories, to the bit?"
  (define (state sim)
    `(,(simulation-time sim)
      ,(simulation-steps sim)
      ,@(map (lambda (name) (array->list (field sim name))) '(u v pressure phi xi-x xi-y))
      ,@(map probe-ys (simulation-probes sim))))
  (equal? (state a) (state b)))
