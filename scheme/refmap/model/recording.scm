;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What recorders do as a simulation steps, and what a checkpoint keeps of them.

(define-module (refmap model recording)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap base intervals)
  #:use-module (refmap model engine)
  #:use-module (refmap model forcing)
  #:use-module (refmap model handles)
  #:use-module (refmap model series)
  #:export (recorder-details
            recorder-series
            set-recorder-stopped!
            recorder-procedures
            recorder-intervals
            take-samples!
            recorders-state
            recorders-restorer))

(define (recorder-details procedure interval)
  "Return the details of a new recorder of PROCEDURE.  INTERVAL is #f for every step."
  `((procedure . ,procedure) (interval . ,interval)
    (series . ,(make-variable (make-series))) (stopped? . ,(make-variable #f))))

(define (recorder-series recorder)
  "Return the samples of RECORDER."
  (variable-ref (part-detail recorder 'series)))

(define (stopped? recorder)
  (variable-ref (part-detail recorder 'stopped?)))

(define (set-recorder-stopped! recorder stopped?)
  "Say whether RECORDER has STOPPED? taking samples."
  (variable-set! (part-detail recorder 'stopped?) stopped?))

(define (running-recorders sim)
  (remove stopped? (sim-parts sim 'recorder)))

(define (recorder-procedures sim)
  "List the user's procedures of the recorders of SIM."
  (map (lambda (recorder) (part-detail recorder 'procedure)) (sim-parts sim 'recorder)))

(define (recorder-intervals sim)
  "List the intervals at whose multiples the recorders of SIM want samples."
  (filter-map (lambda (recorder) (part-detail recorder 'interval)) (running-recorders sim)))

;;; Sampling.

(define (check-sample who recorder time value)
  "Return VALUE, which RECORDER found at TIME, as a number or a list like its earlier ones."
  (define series (recorder-series recorder))
  (define (refuse expected)
    (check who (simple-format #f "the value of recorder ~s at t = ~a" (part-name recorder)
                              (brief time))
           value (const #f) expected))
  (let* ((sample (if (and (array? value) (= (array-rank value) 1)) (array->list value) value))
         (width (match sample
                  ((? finite-real?) 0)
                  (((? finite-real?) ..1) (length sample))
                  (_ (refuse "a finite number, a list of them, or #f for none")))))
    (cond ((or (zero? (series-length series)) (= width (series-width series))) sample)
          ((zero? (series-width series)) (refuse "a number, as before"))
          (else (refuse (simple-format #f "a list of ~a, as before" (series-width series)))))))

(define (take-samples! who sim start stepped?)
  "Call those recorders of SIM that are due, now that it has come from the time START.  Unless it
has STEPPED?, its time has only been rounded."
  (define time (%time (sim-handle sim)))
  (define (due? recorder)
    (match (part-detail recorder 'interval)
      (#f stepped?)
      (interval (reached? time (next-multiple interval start)))))
  (for-each (lambda (recorder)
              (mixed-handle who sim)
              (and=> (while-supplying sim ((part-detail recorder 'procedure) sim))
                     (lambda (value)
                       (extend-series! (recorder-series recorder) time
                                       (check-sample who recorder time value)))))
            (filter due? (running-recorders sim))))

;;; Checkpoints.

(define stopped-name "recorders_stopped")

(define (array-name recorder)
  (simple-format #f "recorder_~a" (+ 1 (part-number recorder))))

(define (recorders-state sim)
  "Return the state of the recorders of SIM, as an association list from names to f64vectors."
  (match (sim-parts sim 'recorder)
    (() '())
    (recorders
     (acons stopped-name (list->f64vector (map (lambda (r) (if (stopped? r) 1 0)) recorders))
            (map (lambda (r) (cons (array-name r) (series->numbers (recorder-series r))))
                 recorders)))))

(define (recorders-restorer sim state malformed)
  "Return a thunk that gives the recorders of SIM their part of STATE.  If that cannot be, call
MALFORMED with the name of the array at fault."
  (define (saved name decode)
    (match (assoc-ref state name)
      ((? f64vector? numbers) (or (decode numbers) (malformed name)))
      (_ (malformed name))))
  (define (restore! recorder series flag)
    (variable-set! (part-detail recorder 'series) series)
    (set-recorder-stopped! recorder (= flag 1)))
  (match (sim-parts sim 'recorder)
    (() noop)
    (recorders
     (let ((series (map (lambda (recorder) (saved (array-name recorder) numbers->series)) recorders))
           (flags (saved stopped-name
                         (lambda (flags)
                           (and (= (f64vector-length flags) (length recorders))
                                (f64vector->list flags))))))
       (lambda () (for-each restore! recorders series flags))))))
