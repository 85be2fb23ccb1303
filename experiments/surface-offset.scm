;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Where does the fluid feel the surface of a body?
;;;
;;; A lid drives fluid along a channel whose floor is a soft layer.  The steady velocity
;;; is linear, and extrapolates to zero at the surface that the fluid feels.  The offset of
;;; that from the true surface is averaged over several positions within a cell.

(use-modules (refmap) (srfi srfi-1))

(define-param cells 32 "across the channel")
(define-param shear-modulus 200 "of the layer; both densities are 1")
(define-param viscosity 0.02 "of the fluid")
(define-param interface 'sharp "treatment of the solid's surface: paper or sharp")
(define-param positions 4 "of the surface within a cell")

(define (profile sim y)
  (sample sim 'u 0 y))

(define (steady-channel surface)
  (let ((sim (make-simulation
              (make-grid #:x (list 0 (/ 4 cells)) #:y '(0 1) #:cells (list 4 cells)
                         #:bottom 'no-slip #:top (imposed-velocity '(1 0)))
              #:viscosity viscosity #:interface interface
              #:velocity (lambda (_x y) (list (max 0 (/ (- y surface) (- 1 surface))) 0)))))
    (add-solid! sim (lambda (_X Y) (- Y surface)) #:shear-modulus shear-modulus)
    (run! sim #:until (/ 0.2 viscosity))))

(define (offset-in-cells sim surface)
  (let ((slope (/ (- (profile sim 0.9) (profile sim 0.7)) 0.2)))
    (* cells (- 0.7 (/ (profile sim 0.7) slope) surface))))

(define surfaces
  (map (lambda (k) (/ (+ (round (* 0.3 cells)) (/ (+ k 1/4) positions)) cells)) (iota positions)))
(define channels (map steady-channel surfaces))
(define offsets (map offset-in-cells channels surfaces))

(report! 'offset (/ (reduce + 0 offsets) positions))
(report! 'extra-viscosity-over-viscosity (/ (* 0.4 (sqrt shear-modulus)) cells viscosity))

(write-dataset "surface-offset.nc" `((surface (surface) ,surfaces (long_name . "height of the layer"))
                                     (local-offset (surface) ,offsets (long_name . "offset in cells"))))

(let ((heights (map (lambda (k) (+ (first surfaces) (/ (- k 20) 4 cells))) (iota 61))))
  (plot-curves "surface-offset.png"
               (list (curve (map (lambda (y) (profile (first channels) y)) heights) heights
                            #:label "refmap")
                     (curve (map (lambda (y) (max 0 (/ (- y (first surfaces)) (- 1 (first surfaces)))))
                                 heights)
                            heights #:label "exact" #:style 'dashed))
               #:x-label "u" #:y-label "y"))
