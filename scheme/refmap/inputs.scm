;;; The user's procedures of time, evaluated for the engine.
;;;
;;; All of them are called before the engine starts on a step.  So an error or an
;;; interrupt in one finds the simulation whole.

(define-module (refmap inputs)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap check)
  #:use-module (refmap engine)
  #:use-module (refmap faults)
  #:use-module (refmap grid)
  #:use-module (refmap objects)
  #:export (store-vector!
            wall-velocities
            body-force-at
            tether-pose
            actuation-at
            supply-forcing!
            supply-bodies!
            mixed-handle
            check-idle))

(define (store-vector! numbers first second who name value . arguments)
  "Put the two components of VALUE at the indices FIRST and SECOND of NUMBERS.  VALUE is
what the procedure NAME, an argument of WHO, returned for ARGUMENTS."
  (match value
    (((? finite-real? x) (? finite-real? y))
     (f64vector-set! numbers first x)
     (f64vector-set! numbers second y))
    (_ (apply bad-result who name value "a list of two finite numbers" arguments))))

(define (vector-at who name source time)
  (if (procedure? source)
      (let ((numbers (make-f64vector 2)))
        (store-vector! numbers 0 1 who name (source time) time)
        (f64vector->list numbers))
      source))

(define (wall-velocities who grid time)
  "Return the velocity of the sides of GRID at TIME, laid out for the engine."
  (match-let* (((x0 x1) (grid-x grid))
               ((y0 y1) (grid-y grid))
               ((hx hy) (grid-spacing grid))
               ((nx ny) (grid-cells grid))
               (numbers (make-f64vector (* 4 (+ nx ny)) 0.)))
    (fold (match-lambda*
            ((side velocity (count x dx y dy) start)
             (let ((name (and velocity (simple-format #f "the imposed velocity of #:~a" side))))
               (do ((k 0 (+ k 1))) ((or (not velocity) (= k count)))
                 (let ((x (+ x (* (+ k .5) dx))) (y (+ y (* (+ k .5) dy))))
                   (store-vector! numbers (+ start k) (+ start count k) who name
                                  (if (procedure? velocity) (velocity x y time) velocity)
                                  x y time))))
             (+ start count count)))
          0 side-names (grid-side-velocities grid)
          `((,ny ,x0 0 ,y0 ,hy) (,ny ,x1 0 ,y0 ,hy) (,nx ,x0 ,hx ,y0 0) (,nx ,x0 ,hx ,y1 0)))
    numbers))

(define (body-force-at who force time)
  "Return the value at TIME of FORCE, a vector or a procedure of time."
  (vector-at who #:body-force force time))

(define (tether-pose who angle offset time)
  "Return the values at TIME of a tether's ANGLE and OFFSET, as a list."
  (let ((turn (if (procedure? angle) (angle time) angle)))
    (unless (finite-real? turn)
      (bad-result who "the tether's #:angle" turn "a finite number" time))
    (list turn (vector-at who "the tether's #:offset" offset time))))

(define (actuation-at who actuation points time)
  "Return the entries of the matrices that ACTUATION gives at POINTS and TIME."
  (let ((entries (make-f64vector (* 4 (length points)))))
    (let loop ((points points) (k 0))
      (match points
        (() entries)
        (((X Y) . rest)
         (match (actuation X Y time)
           (((? real? a) (? real? b) (? real? c) (? real? d))
            (f64vector-set! entries k a)
            (f64vector-set! entries (+ k 1) b)
            (f64vector-set! entries (+ k 2) c)
            (f64vector-set! entries (+ k 3) d))
           (other (bad-result who "the actuation" other "a list (a11 a12 a21 a22)" X Y time)))
         (loop rest (+ k 4)))))))

(define (in-engine primitive part . arguments)
  "Apply PRIMITIVE to a tether or an actuator, which the engine knows by its solid."
  (apply primitive (part-handle part) (part-number (part-detail part 'solid))
         (part-detail part 'index) arguments))

(define (supply-actuator! who actuator time)
  "An actuation is sampled at knots, whole multiples of its interval, and the engine holds
the two around TIME: the even one and the odd one."
  (let* ((interval (part-detail actuator 'interval))
         (points (part-detail actuator 'points))
         (held (part-detail actuator 'knots))
         (place (/ time interval))
         (before (inexact->exact (floor place))))
    (for-each (lambda (knot)
                (let ((slot (modulo knot 2)))
                  (unless (eqv? knot (vector-ref held slot))
                    (vector-set! held slot #f)
                    (let* ((time (* knot interval))
                           (entries (actuation-at who (part-detail actuator 'actuation) points time))
                           (bad (in-engine %set-actuation! actuator slot entries)))
                      (when bad
                        (apply bad-result who "the actuation"
                               (take (drop (f64vector->list entries) (* 4 bad)) 4)
                               "a finite deformation gradient with a positive determinant and \
no negative eigenvalue"
                               (append (list-ref points bad) (list time)))))
                    (vector-set! held slot knot))))
              (list before (+ before 1)))
    (in-engine %blend-actuation! actuator
               (if (even? before) (- place before) (- (+ before 1) place)))))

;; The simulations whose procedures are being called.
(define supplying (make-parameter '()))

(define-syntax-rule (while-supplying sim body ...)
  (parameterize ((supplying (cons sim (supplying)))) body ...))

(define (check-idle who sim)
  "Return SIM, an argument of WHO; it must be a simulation that is not in mid-step."
  (when (memq (check-sim who sim) (supplying))
    (fail who "cannot change a simulation from within one of its own procedures of time; \
use a hook of run!"))
  sim)

(define (supply-forcing! who sim start end)
  "Give the engine the velocity of the sides and the body force of SIM, for a step from
START to END."
  (let ((grid (sim-grid sim)) (handle (sim-handle sim)))
    (while-supplying sim
      (when (any procedure? (grid-side-velocities grid))
        (raise-fault who sim (%set-walls! handle (wall-velocities who grid end) #f)))
      (%set-body-force! handle
                        (body-force-at who (sim-option sim 'body-force) (/ (+ start end) 2))))))

(define (supply-bodies! who sim time)
  "Give the engine the poses of the tethers of SIM and its actuations at TIME."
  (set-sim-supplied-time! sim #f)
  (while-supplying sim
    (for-each (lambda (tether)
                (apply in-engine %pose-tether! tether
                       (tether-pose who (part-detail tether 'angle) (part-detail tether 'offset)
                                    time)))
              (sim-parts sim 'tether))
    (for-each (lambda (actuator) (supply-actuator! who actuator time))
              (sim-parts sim 'actuator)))
  (set-sim-supplied-time! sim time))

(define (mixed-handle who sim)
  "Return the engine's handle of SIM, an argument of WHO, with all that is derived from its
state up to date."
  (let* ((handle (sim-handle (check-sim who sim)))
         (time (%time handle))
         ;; A procedure of time may look at its own simulation, and then sees the last inputs.
         (supplied? (or (eqv? time (sim-supplied-time sim)) (memq sim (supplying)))))
    (unless (and supplied? (%mixed? handle))
      (unless supplied?
        (supply-bodies! who sim time))
      (raise-fault who sim (%mix! handle)))
    handle))
