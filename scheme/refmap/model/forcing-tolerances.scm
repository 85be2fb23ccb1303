;;; The procedures of time that a step must follow, and how closely.

(define-module (refmap model forcing-tolerances)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap model engine)
  #:use-module (refmap model forcing)
  #:use-module (refmap model grid)
  #:use-module (refmap model handles)
  #:use-module (refmap model linearity)
  #:export (side-inputs
            other-inputs))

(define (cell-size sim)
  (apply min (grid-spacing (sim-grid sim))))

(define (negligible-speed sim share duration)
  "A SHARE of the flow's speed, and what would move the fluid by no distance to speak of."
  (+ (* share (%speed (sim-handle sim))) (/ (* 1e-12 (cell-size sim)) duration)))

(define (side-inputs who sim)
  "Return an input for each side of SIM whose velocity is a procedure.  The engine must have been
given their values at the end of the step."
  (let ((grid (sim-grid sim)))
    (filter-map (lambda (side velocity)
                  (and (procedure? velocity)
                       (make-input (lambda (time) (side-velocities who grid side time))
                                   (lambda (size duration)
                                     (+ (* fidelity size) (negligible-speed sim 1e-4 duration)))
                                   #:level? (not (%walls-change? (sim-handle sim))))))
                side-names (grid-side-velocities grid))))

(define (force-inputs who sim)
  (let ((force (sim-option sim 'body-force)))
    (if (procedure? force)
        (list (make-input (lambda (time) (list->f64vector (body-force-at who force time)))
                          (lambda (size duration)
                            (+ (* fidelity size)
                               (/ (* (sim-option sim 'density) (negligible-speed sim 1e-6 duration))
                                  duration)))))
        '())))

(define (pose-input value unit)
  "A pose may have come far from zero, so its tolerance is kept near a UNIT."
  (make-input (compose list->f64vector value)
              (lambda (size _duration) (max (* 1e-4 unit) (min (* fidelity size) (* 1e-3 unit))))))

(define (tether-inputs who tether)
  (let ((angle (part-detail tether 'angle))
        (offset (part-detail tether 'offset)))
    (append (if (procedure? angle)
                (list (pose-input (lambda (time) (take (tether-pose who angle '(0 0) time) 1)) 1))
                '())
            (if (procedure? offset)
                (list (pose-input (lambda (time) (second (tether-pose who 0 offset time)))
                                  (cell-size (part-sim tether))))
                '()))))

(define (other-inputs who sim start end)
  "Return the inputs of SIM, apart from its sides, that a step from START to END must follow."
  (append (force-inputs who sim)
          (append-map (lambda (tether) (tether-inputs who tether)) (sim-parts sim 'tether))
          (filter-map (lambda (actuator)
                        (and (not (and (knots-suffice? who actuator start)
                                       (knots-suffice? who actuator end)))
                             (actuator-input who actuator)))
                      (sim-parts sim 'actuator))))
