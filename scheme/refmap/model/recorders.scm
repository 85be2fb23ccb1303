;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Recorders: adding one to a simulation, and reading what it has measured.

(define-module (refmap model recorders)
  #:use-module (refmap base check)
  #:use-module (refmap base intervals)
  #:use-module (refmap model forcing)
  #:use-module (refmap model handles)
  #:use-module (refmap model recording)
  #:use-module (refmap model replay)
  #:use-module (refmap model series)
  #:export (add-recorder!
            stop-recorder!
            simulation-recorders
            recorder?
            recorder-name
            recorder-times
            recorder-values))

(define (check-name who sim name)
  (let ((text (check who "the name" (if (symbol? name) (symbol->string name) name)
                     (lambda (x) (and (string? x) (<= 1 (string-length x) 60)))
                     "a symbol of up to 60 letters, such as 'drag")))
    (when (member text (map part-name (sim-parts sim 'recorder)))
      (fail who "the name ~a is already that of another recorder" text))
    (string-copy text)))

(define/replayable (add-recorder! sim name procedure #:key every)
  "Record (PROCEDURE sim) after every step of the simulation SIM, and return the recorder.  The
samples go into checkpoints, and into datasets under NAME, a symbol.  PROCEDURE returns a number;
a list of numbers, always as many; or #f to record nothing this time.  It must not change SIM.

With EVERY, it records only at the multiples of that interval, on which run! then lands."
  (define who 'add-recorder!)
  (let ((name (check-name who (check-idle who sim) name))
        (procedure (check-procedure who "the procedure" procedure 'sim))
        (interval (and every (check-interval who #:every every))))
    (register-part! sim 'recorder name (recorder-details procedure interval)
                    `(("interval" . ,(or interval "every step"))))))

(define (stop-recorder! recorder)
  "Have RECORDER take no more samples.  It keeps those that it has."
  (set-recorder-stopped! (check-part 'stop-recorder! 'recorder recorder) #t))

(define (simulation-recorders sim)
  "Return the recorders of the simulation SIM, oldest first."
  (sim-parts (check-sim 'simulation-recorders sim) 'recorder))

(define (recorder? object)
  "Is OBJECT a recorder?"
  (part-of-kind? 'recorder object))

(define (recorder-name recorder)
  "Return the name of RECORDER, as a string."
  (string-copy (part-name (check-part 'recorder-name 'recorder recorder))))

(define (first-row who series from)
  "The first row of SERIES whose time is FROM or later, or of all if FROM is #f."
  (let ((from (if from (check-real who #:from from) -inf.0)))
    (let back ((row (series-length series)))
      (if (and (positive? row) (>= (series-ref series (- row 1) 0) from)) (back (- row 1)) row))))

(define/keywords (recorder-times recorder #:key from)
  "Return the times of the samples of RECORDER as an f64vector: all, or those at FROM and after."
  (let ((series (recorder-series (check-part 'recorder-times 'recorder recorder))))
    (series-block series (first-row 'recorder-times series from) 0 1)))

(define/keywords (recorder-values recorder #:key column from)
  "Return what RECORDER found at each of its recorder-times, as an f64vector.  If it records lists,
return an f64 array with a row for each, or else a vector of just their COLUMN, counted from 0."
  (define who 'recorder-values)
  (let* ((series (recorder-series (check-part who 'recorder recorder)))
         (row (first-row who series from))
         (width (series-width series)))
    (cond (column
           (let ((column (check-count who #:column column)))
             (unless (or (zero? (series-length series)) (< column (max 1 width)))
               (fail who "#:column counts from 0, so for ~s it must be under ~a, not ~a"
                     (part-name recorder) (max 1 width) column))
             (series-block series row (+ 1 column) 1)))
          ((zero? width) (series-block series row 1 1))
          (else (make-shared-array (series-block series row 1 width)
                                   (lambda (i j) (list (+ (* i width) j)))
                                   (- (series-length series) row) width)))))
