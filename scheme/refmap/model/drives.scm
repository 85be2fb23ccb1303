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
  #:use-module (refmap model linearity)
  #:export (freedom-keywords
            displacements-at
            first-velocities
            supply-drives!
            drive-forcings
            refuse-jumps))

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
  (let* ((interval (* difference-share step))
         (velocities (velocities-at who drives time interval)))
    (for-each (lambda (keyword velocity closer)
                (when (and (> (abs closer) (* 2 (abs velocity))) (> (* (abs closer) interval) 1e-9))
                  (refuse-jump who name keyword time)))
              freedom-keywords velocities (velocities-at who drives time (/ interval 8)))
    velocities))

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
