;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The schedule of one run! call: the times to land on, and what happens at each.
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
  #:use-module (refmap base intervals)
  #:use-module (refmap model)
  #:use-module (refmap model recording)
  #:use-module (refmap model stepping)
  #:use-module (refmap run frame-writer)
  #:export (at-every
            timed-hook?
            hook-interval
            make-schedule
            schedule-simulation
            schedule-until
            schedule-writer
            schedule-procedures
            begin-schedule!
            advance!))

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

;;; Schedules.

(define-record-type <schedule>
  (make-schedule simulation until every writer hooks stop-when)
  schedule?
  (simulation schedule-simulation)
  (until schedule-until)                ;infinite if only stop-when ends it
  (every schedule-every)
  (writer schedule-writer)
  (hooks schedule-hooks)
  (stop-when schedule-stop-when))

(define (schedule-procedures schedule)
  "Return the user's procedures that SCHEDULE calls."
  (append (map hook-procedure (schedule-hooks schedule))
          (recorder-procedures (schedule-simulation schedule))
          (filter identity (list (schedule-stop-when schedule)))))

(define (schedule-frame! schedule)
  "Record the present state, if SCHEDULE has a dataset."
  (when (schedule-writer schedule)
    (record-frame! (schedule-writer schedule) (schedule-simulation schedule))))

(define (begin-schedule! schedule)
  "Record the state from which SCHEDULE starts if its dataset is empty, or a frame is due anyway.
So a run that was stopped between two frames gains none by going on."
  (match-let ((($ <schedule> sim _ every writer) schedule))
    (when (and writer
               (or (zero? (writer-frames writer))
                   (and every (multiple? every (simulation-time sim)))))
      (schedule-frame! schedule))))

(define (advance! schedule until pause?)
  "Step along SCHEDULE toward the time UNTIL.  After each step and its events call PAUSE?, with
whether any hook ran and whether this is the end anyway.  Return why it ended: reached, stopped
(by #:stop-when) or paused."
  (match-let ((($ <schedule> sim _ every _ hooks stop-when) schedule))
    (define (step-to! target)
      (if (finite? target) (step-toward! sim target) (step! sim)))
    (let next-landing ()
      (let* ((start (simulation-time sim))
             (frame-time (if every (min until (next-multiple every start)) until))
             (hook-times (map (lambda (hook) (next-multiple (hook-interval hook) start)) hooks))
             (sample-times (map (lambda (interval) (next-multiple interval start))
                                (recorder-intervals sim)))
             (soonest (fold min frame-time (append hook-times sample-times)))
             (target (find (lambda (time) (reached? soonest time))
                           (list until frame-time soonest))))
        (define (land!)
          "Carry out the events at the target.  Return whether any hook ran."
          (when (reached? target frame-time)
            (schedule-frame! schedule))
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
                  (schedule-frame! schedule))
                (let ((pause (pause? hooked? (or stop? (reached? (simulation-time sim) until)))))
                  (cond (stop? 'stopped)
                        ((reached? (simulation-time sim) until) 'reached)
                        (pause 'paused)
                        ((>= (simulation-time sim) target) (next-landing))
                        (else (next-step)))))))))))
