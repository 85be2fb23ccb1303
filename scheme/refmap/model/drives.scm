;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The displacements that users prescribe for rigid bodies, evaluated for the engine.
;;;
;;; A body's drives are a list with an entry for each of x, y and the angle: a procedure of time,
;;; or #f.  Velocities are one-sided differences, so a procedure is never asked about a time before
;;; the start, or beyond the step.

(define-module (refmap model drives)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap model engine)
  #:use-module (refmap model grid)
  #:use-module (refmap model handles)
  #:use-module (refmap model kinks)
  #:use-module (refmap model linearity)
  #:export (freedom-keywords
            displacements-at
            first-velocities
            supply-drives!
            drive-forcings
            refuse-jumps
            warn-of-kinks))

(define freedom-keywords '(#:x #:y #:angle))

(define difference-share 1e-3)          ;of a step, over which a velocity is measured

(define (displacement-at who keyword drive time)
  (let ((value (if drive (drive time) 0.)))
    (unless (finite-real? value)
      (bad-result who (simple-format #f "the rigid body's ~s" keyword) value "a finite number" time))
    (exact->inexact value)))

(define (displacements-at who drives time)
  "Return the values of DRIVES at TIME, with zero for a freedom that has none."
  (map (lambda (keyword drive) (displacement-at who keyword drive time)) freedom-keywords drives))

(define (velocities-at who drives time interval)
  "From the displacements at TIME, and one and two INTERVALs later.  That may be negative."
  (let ((interval (- (+ time interval) time)))
    (map (lambda (here near far) (/ (- (* 4 (- near here)) (- far here)) (* 2 interval)))
         (displacements-at who drives time)
         (displacements-at who drives (+ time interval))
         (displacements-at who drives (+ time interval interval)))))

(define (refuse-jump who name keyword time)
  (fail who "the ~s of rigid body ~s jumps at t = ~a, which would take an infinite speed; a \
displacement must be continuous" keyword name (brief time)))

(define (first-velocities who name drives time step)
  "Return the velocities with which the DRIVES of the body NAME leave TIME, where steps are of about
the length STEP."
  ;; A velocity that seems to grow as its interval shrinks may only have a kink within that.  At a
  ;; jump it never stops growing.
  (let closer ((interval (* difference-share step)) (tries 5))
    (let* ((velocities (velocities-at who drives time interval))
           (growing (any (lambda (keyword velocity next)
                           (and (> (abs next) (* 2 (abs velocity)))
                                (> (* (abs next) interval) 1e-9)
                                keyword))
                         freedom-keywords velocities (velocities-at who drives time (/ interval 8)))))
      (cond ((not growing) velocities)
            ((= tries 1) (refuse-jump who name growing time))
            (else (closer (/ interval 8) (- tries 1)))))))

(define (driven-bodies sim)
  (filter (lambda (body) (any identity (part-detail body 'drives))) (sim-parts sim 'rigid-body)))

(define (supply-drives! who sim start end)
  "Give the engine the driven motions of SIM at the END of a step from START."
  (let* ((handle (sim-handle sim))
         (interval (min (/ end 2) (* difference-share (max (- end start) (%usual-step handle))))))
    (for-each (lambda (body)
                (let ((drives (part-detail body 'drives)))
                  (%drive! handle (part-detail body 'index) (displacements-at who drives end)
                           (velocities-at who drives end (- interval)))))
              (driven-bodies sim))))

(define (cell-displacements body)
  "For each freedom of BODY, the displacement that moves it by about a cell."
  (let ((h (apply min (grid-spacing (sim-grid (part-sim body))))))
    (list h h (/ h (second (%rigid-size (part-handle body) (part-detail body 'index)))))))

(define (drive-forcings who sim)
  "Return a forcing for each driven freedom in SIM."
  (define (forcing keyword drive cell)
    (and drive
         (make-forcing (lambda (time) (f64vector (displacement-at who keyword drive time)))
                       (lambda (size _duration)
                         (max (* 1e-4 cell) (min (* relative-tolerance size) (* 1e-2 cell)))))))
  (append-map (lambda (body)
                (filter-map forcing freedom-keywords (part-detail body 'drives)
                            (cell-displacements body)))
              (driven-bodies sim)))

(define (refuse-jumps who sim time)
  "Fail if the drives of SIM would have a body elsewhere at TIME, which is an instant from now."
  (for-each (lambda (body)
              (match (%rigid-state (sim-handle sim) (part-detail body 'index))
                ((_ displacements . _)
                 (for-each (lambda (keyword drive now cell)
                             (when (and drive (> (abs (- (displacement-at who keyword drive time) now))
                                                 (* 1e-2 cell)))
                               (refuse-jump who (part-name body) keyword time)))
                           freedom-keywords (part-detail body 'drives) displacements
                           (cell-displacements body)))))
            (driven-bodies sim)))

(define kinked? (make-object-property))  ;of a body whose user has been told

(define (warn-of-kinks who sim start end)
  "Warn, once for each body, if the velocity of a drive of SIM jumps in the step from START to END.
The search begins earlier, since a step may start just at a kink."
  (define (check body keyword drive)
    (and=> (and drive (not (kinked? body))
                (kink-within (lambda (time) (displacement-at who keyword drive time))
                             (max (part-detail body 'added) (- start (* 3/8 (- end start)))) end))
           (lambda (time)
             (set! (kinked? body) #t)
             (warn-user who "the ~s of rigid body ~s has a kink near t = ~a.  Its velocity jumps \
there, so the forces have spikes that depend on the time step.  Make the motion smooth; for a \
table, use interpolate-table in place of straight lines" keyword (part-name body) (brief time)))))
  (for-each (lambda (body)
              (for-each (lambda (keyword drive) (check body keyword drive))
                        freedom-keywords (part-detail body 'drives)))
            (driven-bodies sim)))
