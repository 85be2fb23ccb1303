;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Results against the grid spacing, each with its limit if it has one.

(define-module (refmap plot limits)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap analysis extrapolation)
  #:use-module (refmap base check)
  #:use-module (refmap plot axes)
  #:use-module (refmap plot gnuplot)
  #:export (plot-extrapolations
            drawable-extrapolations))

(define most-panels 12)

;; In points: a panel's frame, and the room that it takes with its labels.
(define frame-width 200)
(define frame-height 120)
(define panel-width 290)
(define panel-height 180)

(define (measured-points extrapolation)
  "List (spacing result) for each grid of EXTRAPOLATION that has a number."
  (filter-map (lambda (cells result) (and (finite-real? result) (list (/ cells) result)))
              (extrapolation-cells extrapolation) (extrapolation-results extrapolation)))

(define (drawable-extrapolations extrapolations)
  "Return those of EXTRAPOLATIONS, an alist, that have numbers on two grids or more."
  (filter (lambda (entry) (> (length (measured-points (cdr entry))) 1)) extrapolations))

(define (spacing-tics cells)
  "Return tics for the limit and for those grids of CELLS that leave room for their labels."
  (fold (lambda (count tics)
          (if (> (- (/ count) (cdar tics)) (/ 0.12 (first cells)))
              (acons (short-number count) (/ count) tics)
              tics))
        '(("\u221e" . 0)) (reverse cells)))

(define (limit-elements extrapolation widest)
  "Return the plot elements for the limit of EXTRAPOLATION, and its curve to the spacing WIDEST."
  (let ((limit (extrapolation-value extrapolation))
        (spacings (iota 100 (/ widest 100) (/ widest 100))))
    (list (list (lines-data
                 `(((0 ,limit)
                    ,@(map (lambda (h) (list h (extrapolation-at extrapolation (/ h)))) spacings))))
                "with lines dashtype (5,4) linewidth 0.8 linecolor '#d55e00' notitle")
          (list (lines-data `(((0 ,limit ,(extrapolation-uncertainty extrapolation)))))
                "with yerrorbars pointtype 5 pointsize 0.55 linecolor '#d55e00' notitle"))))

(define (panel name extrapolation x-label)
  "Return the commands that draw EXTRAPOLATION, of the result NAME."
  (let* ((points (measured-points extrapolation))
         (cells (extrapolation-cells extrapolation))
         (widest (/ (first cells)))
         (converging? (extrapolation-order extrapolation))
         (ends (if converging?
                   (map (lambda (sign)
                          (sign (extrapolation-value extrapolation)
                                (extrapolation-uncertainty extrapolation)))
                        (list - +))
                   '())))
    (list (set-label "label"
                     (if converging?
                         (describe-extrapolation extrapolation)
                         (symbol->string (extrapolation-verdict extrapolation)))
                     "at graph 1, 1 right offset 0, 0.8")
          (set-axis "x" (list (* -0.06 widest) (* 1.06 widest)) frame-width #f x-label)
          (set-tics "x" (spacing-tics cells))
          (set-axis "y" (data-range (append ends (map second points)) #f 0.08) frame-height #f
                    (symbol->string name))
          (command "set grid back linetype 1 linewidth 0.3 linecolor '#d8d8d8'")
          (plot-command
           (append (if converging? (limit-elements extrapolation widest) '())
                   (list (list (lines-data (list points))
                               "with points pointtype 7 pointsize 0.6 linecolor '#0072b2'"
                               "notitle")))))))

(define/keywords (plot-extrapolations file extrapolations #:key (x-label "cells") title overwrite?)
  "Draw EXTRAPOLATIONS, an alist such as converge returns, as FILE.  Each of the first twelve
numeric results has a panel, in which the grids are placed by their spacing.  One that converges
has its curve, and its limit with the uncertainty.  X-LABEL, TITLE and OVERWRITE? are as for
plot-curves."
  (define who 'plot-extrapolations)
  (check who "extrapolations" extrapolations
         (match-lambda ((((? symbol?) . (? extrapolation?)) ...) #t) (_ #f))
         "an alist from names to results of extrapolate, as converge returns")
  (let* ((drawable (drawable-extrapolations extrapolations))
         (count (min most-panels (length drawable)))
         (columns (cond ((zero? count) (fail who "no result is a number on two grids"))
                        ((= count 1) 1)
                        ((<= count 4) 2)
                        (else 3)))
         (rows (ceiling-quotient count columns))
         (width (* columns panel-width))
         (height (+ (* rows panel-height) (if title 18 0))))
    (draw-figure
     who file overwrite?
     (make-figure
      width height
      (list (command "set multiplot")
            (set-label "label" (check-text who "#:title" title)
                       "at screen 0.5," (- 1 (/ 12 height)) "center")
            (map (match-lambda*
                   (((name . extrapolation) index)
                    (list (set-frame width height
                                     (+ 78 (* panel-width (remainder index columns)))
                                     (+ 36 (* panel-height (- rows 1 (quotient index columns))))
                                     frame-width frame-height)
                          (panel name extrapolation (check-text who "#:x-label" x-label))
                          (command "unset label"))))
                 drawable (iota count))
            (command "unset multiplot"))))))
