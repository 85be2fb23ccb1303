;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Where a steady state loses its stability: the root of a measured growth rate.
;;;
;;; Each value of the growth rate costs a simulation and has an error, so the search
;;; differs from a library's root finder in two ways.  It stops as soon as its own
;;; estimate of the root is good enough, without closing the bracket from both sides,
;;; and it stops when further runs would only chase the noise.

(define-module (refmap sweep transition)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap experiment program)
  #:use-module (refmap io context)
  #:use-module (refmap io progress)
  #:use-module (refmap run interrupts)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep local)
  #:use-module (refmap sweep plan)
  #:use-module (refmap sweep study)
  #:export (find-transition
            transition-value
            transition-uncertainty
            transition-runs
            connell-yue-mass-ratio))

(define (connell-yue-mass-ratio re rigidity)
  "Return the mass ratio above which a thin flag flaps at the Reynolds number RE and the
bending RIGIDITY K_B, by the formula of Connell and Yue (J. Fluid Mech. 581, 2007).
Return #f where the formula calls every mass ratio stable."
  (let* ((drag (/ 1.3 (sqrt (check-positive 'connell-yue-mass-ratio "re" re))))
         (wavenumber (* 2 (acos -1)))
         (stiffness (+ drag (* (check-non-negative 'connell-yue-mass-ratio "rigidity" rigidity)
                               wavenumber wavenumber)))
         (denominator (- 1 (* 1/2 wavenumber stiffness))))
    (and (positive? denominator) (/ stiffness denominator))))

;;; The result

(define-record-type <transition>
  (make-transition value uncertainty runs)
  transition?
  (value %transition-value)
  (uncertainty %transition-uncertainty)
  (runs %transition-runs))

(set-record-type-printer!
 <transition>
 (match-lambda*
   ((($ <transition> value uncertainty runs) port)
    (simple-format port "#<transition at ~a +- ~a, from ~a runs>"
                   (round-within value (/ uncertainty 10))
                   (round-within uncertainty (/ uncertainty 10)) (length runs)))))

(define (checked who transition)
  (check who "transition" transition transition? "a result of find-transition"))

(define (transition-value transition)
  "Return the value of the parameter at which the growth rate of TRANSITION is zero."
  (%transition-value (checked 'transition-value transition)))

(define (transition-uncertainty transition)
  "Return how far the root may lie from the value of TRANSITION, through interpolation
between the runs and the errors of their growth rates.  The grid's error is not included."
  (%transition-uncertainty (checked 'transition-uncertainty transition)))

(define (transition-runs transition)
  "List the runs behind TRANSITION by increasing value, each as (value growth-rate error)."
  (%transition-runs (checked 'transition-runs transition)))

;;; The search.  Its runs are always sorted.

(define run-value first)
(define run-rate second)
(define run-error third)

(define (round-within x margin)
  "Return X rounded to the fewest decimals that keep it within MARGIN."
  (if (positive? margin)
      (let ((unit (expt 10 (inexact->exact (floor (log10 margin))))))
        (exact->inexact (* unit (round (/ (inexact->exact x) unit)))))
      x))

(define (slope a b)
  (/ (- (run-rate b) (run-rate a)) (- (run-value b) (run-value a))))

(define (secant-root a b)
  "Return where the line through the runs A and B crosses zero, or #f."
  (and (not (zero? (slope a b)))
       (- (run-value a) (/ (run-rate a) (slope a b)))))

(define (bracket runs)
  "Return the first two neighbours in RUNS of which only one grows, or #f."
  (any (lambda (a b) (and (not (eq? (positive? (run-rate a)) (positive? (run-rate b)))) (list a b)))
       runs (cdr runs)))

(define (estimate runs a b)
  "Return four values for the bracket from run A to run B: the root of its chord, a rival
root, and the errors from interpolation and from noise.  The rival extends a chord from
beside the bracket, so if the rate bends one way only, the true root is between the two."
  (define root (secant-root a b))
  (define (distance x) (abs (- x root)))
  (define (extended end)
    (match (memq end (if (eq? end a) (reverse runs) runs))
      ((_ next . _) (and=> (secant-root end next)
                           (lambda (x) (and (<= (run-value a) x (run-value b)) x))))
      (_ #f)))
  (match-let* (((near far) (sort (list a b) (lambda (p q) (< (distance (run-value p))
                                                             (distance (run-value q))))))
               (rival (or (extended near) (extended far))))
    (values root (or rival root)
            (cond ((<= (abs (run-rate near)) (run-error near)) (distance (run-value near)))
                  (rival (max (distance rival) (/ (distance (run-value near)) 2)))
                  (else (distance (run-value far))))
            (min (/ (+ (* (run-error a) (distance (run-value b)))
                       (* (run-error b) (distance (run-value a))))
                    (abs (- (run-rate b) (run-rate a))))
                 (- (run-value (last runs)) (run-value (first runs)))))))

(define (beyond-the-ends runs)
  "Return a value outside RUNS, whose rates have one sign, that may give the other; or #f."
  (match-let* (((end next . _) (if (< (abs (run-rate (first runs))) (abs (run-rate (last runs))))
                                   runs
                                   (reverse runs)))
               (from (run-value end))
               (width (- (run-value (last runs)) (run-value (first runs))))
               (outward (if (< from (run-value next)) - +))
               (root (secant-root end next)))
    (and root
         (let* ((step (max (/ width 4) (min (* 1.25 (abs (- root from))) (* 2 width))))
                (value (round-within (outward from step) (/ step 10))))
           ;; Most parameters mean nothing past zero.
           (if (and (positive? (run-value (first runs))) (< value (/ from 2)))
               (/ from 2)
               value)))))

(define (search measure low high tolerance most-runs)
  "Find the root from LOW and HIGH.  MEASURE turns a list of values into their runs."
  (let next ((runs (measure (list low high))))
    (define (add value)
      (next (merge runs (measure (list value)) (lambda (a b) (< (run-value a) (run-value b))))))
    (match (bracket runs)
      (#f (add (or (and (< (length runs) most-runs) (beyond-the-ends runs))
                   (fail 'find-transition "the growth rate is ~a at every value tried, ~a; \
there is no transition here, or it lies further off"
                         (if (positive? (run-rate (first runs))) "positive" "zero or negative")
                         (map run-value runs)))))
      ((a b)
       (call-with-values (lambda () (estimate runs a b))
         (lambda (root rival interpolation noise)
           (let* ((uncertainty (+ interpolation noise))
                  (margin (/ (min tolerance (- (run-value b) (run-value a))) 10))
                  (trial (round-within (/ (+ root rival) 2) margin)))
             (cond ((or (<= uncertainty tolerance)
                        (and (> (length runs) 2) (<= interpolation noise))
                        (>= (length runs) most-runs))
                    (when (> uncertainty tolerance)
                      (warn-user 'find-transition "the uncertainty is above the tolerance ~a ~a"
                                 tolerance (if (> interpolation noise)
                                               "after #:max-runs"
                                               "because the growth rates are uncertain")))
                    (make-transition root uncertainty runs))
                   ((< (run-value a) trial (run-value b)) (add trial))
                   (else (add (/ (+ (run-value a) (run-value b)) 2)))))))))))

;;; Measuring

(define (make-run value rate error)
  (let ((name (simple-format #f "the growth rate at ~a" value)))
    (list value (check-real 'find-transition name rate)
          (check-non-negative 'find-transition (string-append "the error of " name) error))))

(define (procedure-measure procedure)
  (lambda (trials)
    (map-in-order (lambda (value)
                    (call-with-values (lambda () (procedure value))
                      (lambda* (rate #:optional (error 0)) (make-run value rate error))))
                  trials)))

(define (study-measure study parameter fixed result jobs threads)
  "Return the measure that runs STUDY with FIXED parameters, and reads RESULT."
  (define (point value) (acons parameter value fixed))
  (define (interrupted) (raise-interrupt "interrupted; calling it again resumes"))
  (define (read-run value)
    (match (point-outcome study (point value))
      (('done results)
       (unless (assq result results)
         (fail 'find-transition "the run with ~a did not report! ~a; ~a" (point-label (point value))
               result (suggestion result (map car results))))
       (let ((run (make-run value (assq-ref results result)
                            (or (assq-ref results (symbol-append result '-error)) 0))))
         (notify "~a" (format #f "~a=~a: ~a = ~,4f +- ~,4f"
                              parameter value result (run-rate run) (run-error run)))
         run))
      (('failed why) (fail 'find-transition "~a failed: ~a" (point-label (point value)) why))
      (_ (interrupted))))
  (lambda (trials)
    (let ((progress (make-progress (experiment-name (study-experiment study)))))
      (let ((completed? (run-points study (map point trials) jobs threads progress)))
        (finish-progress! progress)
        (unless completed? (interrupted)))
      (map-in-order read-run trials))))

(define (fixed-point experiment parameter parameters)
  "Return PARAMETERS as a point of EXPERIMENT, with a small perturbation if it takes one."
  (let ((point (map (match-lambda
                      (((? symbol? name) value) (cons name value))
                      ((name . _) (fail 'find-transition "~a in #:parameters must have one value"
                                        name)))
                    (settings-of 'find-transition experiment parameters))))
    (check-parameter-names experiment (list parameter))
    (when (assq parameter point)
      (fail 'find-transition "~a is searched, so it cannot be in #:parameters too" parameter))
    (if (and (assq 'perturbation (experiment-parameters experiment))
             (not (assq 'perturbation (acons parameter #t point))))
        (acons 'perturbation 0.1 point)
        point)))

(define/keywords (find-transition experiment parameter low high
                                  #:key (parameters '()) (result 'growth-rate) tolerance
                                  (max-runs 8) (output "transition") jobs (threads 1) overwrite?)
  "Find the value of PARAMETER, a symbol, at which the growth rate that EXPERIMENT reports
changes sign, starting from the values LOW and HIGH.  Read the answer with
transition-value, transition-uncertainty and transition-runs.

  (find-transition 'flag 'mass-ratio 0.08 0.16
                   #:parameters '((re . 1000) (aspect . 20) (rigidity . 0.001)))

The search looks further if the root is not between LOW and HIGH.  It stops at the
uncertainty #:tolerance, by default a twentieth of their distance, or after #:max-runs.
The rate is the reported #:result, and its error that name with -error.  If EXPERIMENT has
a parameter `perturbation', it is 0.1 unless #:parameters sets it.  The runs are kept
in the folder #:output and used again; #:jobs, #:threads and #:overwrite? are as for
sweep.  EXPERIMENT may also be a procedure from a value to its rate, or to the rate
and its error as two values."
  (let* ((low (check-real 'find-transition "low" low))
         (high (exact->inexact
                (check 'find-transition "high" high (lambda (x) (and (finite-real? x) (> x low)))
                       "a finite number above low")))
         (tolerance (check-positive 'find-transition #:tolerance (or tolerance (/ (- high low) 20))))
         (max-runs (check-count 'find-transition #:max-runs max-runs 2))
         (threads (check-count 'find-transition #:threads threads 1))
         (jobs (check-count 'find-transition #:jobs (or jobs (default-jobs threads)) 1)))
    (check 'find-transition "the parameter" parameter symbol? "a symbol")
    (check 'find-transition #:result result symbol? "a symbol")
    (if (procedure? experiment)
        (search (procedure-measure (check-procedure 'find-transition "the experiment"
                                                    experiment parameter))
                low high tolerance max-runs)
        (let* ((named (experiment-named 'find-transition experiment))
               (folder (check-file-name 'find-transition #:output output))
               (afresh? (or overwrite? (starting-afresh?)))
               (experiment (experiment-to-continue folder named afresh?))
               (fixed (fixed-point experiment parameter parameters))
               (study (make-study folder experiment #f)))
          (call-with-folder folder
            (lambda ()
              (claim-study study afresh?)
              (search (study-measure study parameter fixed result jobs threads)
                      low high tolerance max-runs)))))))
