;;; The public face of the engine: what can be simulated, and what can be measured.

(define-module (refmap model)
  #:use-module (refmap bodies)
  #:use-module (refmap diagnostics)
  #:use-module (refmap engine)
  #:use-module (refmap fields)
  #:use-module (refmap grid)
  #:use-module (refmap materials)
  #:use-module (refmap shapes)
  #:use-module (refmap simulation)
  #:use-module (refmap stepping)
  #:re-export (make-grid imposed-velocity grid? grid-x grid-y grid-cells grid-spacing grid-sides

               shape? circle rectangle capsule polygon star everywhere
               union intersection difference translate rotate

               make-simulation simulation? simulation-grid simulation-time simulation-steps
               simulation-solids simulation-obstacles simulation-tethers simulation-probes

               add-solid! add-obstacle! add-tether! add-actuator! stretch add-probe! add-tracers!
               neo-hookean gent fibre-reinforced

               step! time-step time-step-limits explain-time-step
               threads set-threads! instruction-set

               field sample field-names field-description

               kinetic-energy strain-energy momentum energy-budget
               solid? solid-name solid-area solid-centroid solid-velocity
               obstacle? obstacle-name fluid-force fluid-torque
               tether? tether-name tether-force tether-torque
               probe? probe-name probe-position probe-times probe-xs probe-ys
               tracer-positions))
