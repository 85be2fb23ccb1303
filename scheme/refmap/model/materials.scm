;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Materials, by the name and the parameters of the engine's laws.

(define-module (refmap model materials)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap base check)
  #:export (neo-hookean
            gent
            fibre-reinforced

            material?
            material-description
            material-law
            material-parameters))

(define-record-type <material>
  (make-material law parameters arguments)
  material?
  (law material-law)
  (parameters material-parameters)
  (arguments material-arguments))

(define (material-description material)
  "Return the call that made MATERIAL, as a list."
  (cons (material-law material) (material-arguments material)))

(set-record-type-printer!
 <material>
 (lambda (material port) (simple-format port "#<material ~a>" (material-description material))))

(define (neo-hookean)
  "Return the default material for add-solid!.  With G the shear modulus and I the trace of
F F^T in the plane, its energy density is G (I - 2) / 2."
  (make-material 'neo-hookean '() '()))

(define (gent limit)
  "Return Gent's strain-stiffening material for add-solid!.  Its energy density is
-(G LIMIT / 2) log(1 - (I - 2) / LIMIT), so it locks as I - 2 nears LIMIT."
  (let ((limit (check-positive 'gent "the limit" limit)))
    (make-material 'gent (list limit) (list limit))))

(define (fibre-reinforced stiffness angle)
  "Return a neo-Hookean material with fibres, for add-solid!.  They start at ANGLE radians
from the x axis, and at a stretch s above 1 add G STIFFNESS (s^2 - 1)^2 / 2 to the energy
density.  They bear no compression."
  (let ((stiffness (check-non-negative 'fibre-reinforced "the stiffness" stiffness))
        (angle (check-real 'fibre-reinforced "the angle" angle)))
    (make-material 'fibre-reinforced (list stiffness (cos angle) (sin angle))
                   (list stiffness angle))))
