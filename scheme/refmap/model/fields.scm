;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The fields of a simulation.

(define-module (refmap model fields)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:use-module (refmap model engine)
  #:use-module (refmap model forcing)
  #:use-module (refmap model grid)
  #:use-module (refmap model handles)
  #:export (field
            sample
            field-names
            field-description))

(define descriptions
  '((u "velocity along x" "L T-1")
    (v "velocity along y" "L T-1")
    (pressure "pressure" "M L-1 T-2")
    (vorticity "vorticity" "T-1")
    (density "density" "M L-3")
    (stress-xx "Cauchy stress, xx" "M L-1 T-2")
    (stress-xy "Cauchy stress, xy" "M L-1 T-2")
    (stress-yy "Cauchy stress, yy" "M L-1 T-2")
    (phi "signed distance from the nearest body" "L")
    (xi-x "reference map, X" "L")
    (xi-y "reference map, Y" "L")
    (strain-xx "Almansi strain, xx" "1")
    (strain-xy "Almansi strain, xy" "1")
    (strain-yy "Almansi strain, yy" "1")
    (solid-index "number of the nearest solid, from 0" "1")))

(define (field-names)
  "Return the names that field and sample know, as symbols."
  (list-copy %fields))

(define (check-field who name)
  (check-choice who "the field's name" name %fields))

(define (field-description name)
  "Return a list of two strings: what the field NAME is, and its dimensions in mass, length
and time."
  (assq-ref descriptions (check-field 'field-description name)))

(define (field sim name)
  "Return the field NAME of the simulation SIM as a fresh f64 array, indexed by row (y) and
then column (x).  See field-names for the choice.

The pressure is on the corners of the cells, and so has one more row and column; the rest are
at their centres.  phi levels off a few cells from any surface.  The reference map, the strain
and solid-index are those of the nearest solid, and NaN more than four cells from one."
  (or (%field (mixed-handle 'field sim) (check-field 'field name))
      (fail 'field "there is not enough memory")))

(define (check-coordinate name value range periodic?)
  (match-let* ((value (check-real 'sample name value))
               ((low high) range)
               (slack (* 1e-9 (- high low))))
    (unless (or periodic? (<= (- low slack) value (+ high slack)))
      (fail 'sample "~a = ~a is outside the grid, which goes from ~a to ~a" name value low high))
    value))

(define (sample sim name x y)
  "Return the field NAME of the simulation SIM at the point (X Y), by bilinear
interpolation.  It is an error to ask for a solid's field away from every solid."
  (let* ((handle (mixed-handle 'sample sim))
         (grid (sim-grid sim))
         (point (map check-coordinate '("x" "y") (list x y) (list (grid-x grid) (grid-y grid))
                     (grid-periodicity grid))))
    (match (%sample handle (check-field 'sample name) point)
      (#f (fail 'sample "there is not enough memory"))
      ((? nan?) (fail 'sample "~a is not defined at ~a, which is not in or near a solid" name point))
      (value value))))
