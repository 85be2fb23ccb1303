;;; The course of one run! call: the times to land on, and what happens at each.
;;;
;;; Events fall on whole multiples of their intervals, so what comes next depends only on
;;; the simulation's time.  That is why a run that is stopped and restored takes the very
;;; steps of an unbroken one.

(define-module (refmap run schedule)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap base check)
  #:use-module (refmap model)
  #:use-module (refmap model stepping)
  #:use-module (refmap run frame-writer)
  #:export (at-every
            timed-hook?
            hook-interval
            check-interval
            next-multiple
            reached?
            make-course
            course-simulation
            course-until
            course-recorder
            course-procedures
            begin-course!
            advance!))

;;; Times.

(define (check-interval who name value)
  "Return VALUE, the argument NAME of WHO, as the simplest fraction that rounds to it, so that
three times 0.1 is 0.3."
  (let ((interval (inexact->exact (check-positive who name value))))
    (if (exact? value) value (rationalize interval (/ interval (expt 2 53))))))

;; Times this near, relative to their size, differ only by rounding and count as one.
(define slack 1e-13)

(define (reached? time goal)
  "Is TIME at GOAL or past it, but for rounding?"
  (>= (* time (+ 1 slack)) goal))

(define (next-multiple interval time)
  "Return the first multiple of the exact INTERVAL that TIME has not reached."
  (exact->inexact (* interval (+ 1 (floor (/ (inexact->exact (* time (+ 1 slack))) interval))))))

(define (multiple? interval time)
  "Is TIME a multiple of the exact INTERVAL, but for rounding?"
  (reached? (- (next-multiple interval time) interval) time))

;;; Hooks.

(define-record-type <hook>
  (make-timed-hook interval procedure)
  timed-hook?
  (interval hook-interval)
  (procedure hook-procedure))

(set-record-type-printer!
 <hook>
 (lambda (hook port) (simple-format port "#<hook at every ~a>" (hook-interval hook))))

(define (at-every interval procedure)
  "Return a hook for run!.  It calls (PROCEDURE sim) whenever the simulation arrives at a multiple
of INTERVAL in simulated time, on which run! lands exactly."
  (make-timed-hook (check-interval 'at-every "the interval" interval)
                   (check-procedure 'at-every "the procedure" procedure 'sim)))

;;; Courses.

(define-record-type <course>
  (make-course simulation until every recorder hooks stop-when)
  course?
  (simulation course-simulation)
  (until course-until)                  ;infinite if only stop-when ends it
  (every course-every)
  (recorder course-recorder)
  (hooks course-hooks)
  (stop-when course-stop-when))

(define (course-procedures course)
  "Return the user's procedures that COURSE calls."
  (append (map hook-procedure (course-hooks course))
          (filter identity (list (course-stop-when course)))))

(define (course-frame! course)
  "Record the present state, if COURSE has a dataset."
  (when (course-recorder course)
    (record-frame! (course-recorder course) (course-simulation course))))

(define (begin-course! course)
  "Record the state from which COURSE starts if its dataset is empty, or a frame is due anyway.
So a run that was stopped between two frames gains none by going on."
  (match-let ((($ <course> sim _ every recorder) course))
    (when (and recorder
               (or (zero? (recorder-frames recorder))
                   (and every (multiple? every (simulation-time sim)))))
      (course-frame! course))))

(define (advance! course until pause?)
  "Step along COURSE toward the time UNTIL.  After each step and its events call PAUSE?, with
whether any hook ran and whether this is the end anyway.  Return why it ended: reached, stopped
(by #:stop-when) or paused."
  (match-let ((($ <course> sim _ every _ hooks stop-when) course))
    (define (step-to! target)
      (if (finite? target) (step-toward! sim target) (step! sim)))
    (let next-landing ()
      (let* ((start (simulation-time sim))
             (frame-time (if every (min until (next-multiple every start)) until))
             (hook-times (map (lambda (hook) (next-multiple (hook-interval hook) start)) hooks))
             (soonest (fold min frame-time hook-times))
             (target (find (lambda (time) (reached? soonest time))
                           (list until frame-time soonest))))
        (define (land!)
          "Carry out the events at the target.  Return whether any hook ran."
          (when (reached? target frame-time)
            (course-frame! course))
          (fold (lambda (hook time ran?)
                  (if (reached? target time) (begin ((hook-procedure hook) sim) #t) ran?))
                #f hooks hook-times))
        (if (reached? start until)
            'reached
            (let next-step ()
              (step-to! target)
              (let* ((landed? (>= (simulation-time sim) target))
                     (hooked? (and landed? (land!)))
                     (stop? (and stop-when (stop-when sim))))
                (when stop?
                  (course-frame! course))
                (let ((pause (pause? hooked? (or stop? (reached? (simulation-time sim) until)))))
                  (cond (stop? 'stopped)
                        ((reached? (simulation-time sim) until) 'reached)
                        (pause 'paused)
                        ((>= (simulation-time sim) target) (next-landing))
                        (else (next-step)))))))))))
