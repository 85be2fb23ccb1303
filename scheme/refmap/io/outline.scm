;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A shape from a file: a table, an SVG drawing or WKT.
;;;
;;; Each reader gives regions.  A region is its outline, and then the regions that are cut out of it.

(define-module (refmap io outline)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap io context)
  #:use-module (refmap io outline-formats)
  #:use-module (refmap io outline-geometry)
  #:use-module (refmap io outline-table)
  #:use-module (refmap io svg)
  #:use-module (refmap io wkt)
  #:use-module (refmap model)
  #:export (read-outline
            read-regions
            read-corners))

(define (covers? region points)
  (match region
    ((outline . holes)
     (and (encloses? outline points)
          (not (any (match-lambda ((hole . _) (or (surrounds? hole points) (cross? hole points))))
                    holes))))))

(define (read-regions file)
  "List the regions in FILE."
  (let* ((text (read-outline-text file))
         (regions (match (outline-format file text)
                    ('svg (svg-regions file text))
                    ('wkt (wkt-regions file text))
                    ('table (map list (table-outlines file text))))))
    (when (null? regions)
      (fail #f "~a shows no path or polygon" file))
    (for-each (match-lambda
                ((and region (outline . _))
                 (when (any (lambda (other) (covers? other outline)) (delq region regions))
                   (warn-user 'read-outline "~a:~a: this element lies inside another, and adds \
nothing; to make a hole, use difference, or in a drawing one path for both" file
                              (point-line (first outline))))))
              regions)
    regions))

(define (corners outline scale)
  (map (lambda (point) (list (* scale (point-x point)) (* scale (point-y point)))) outline))

(define (read-corners file)
  "Return a value for each element in FILE: its corners as a list of points, in order round the
outline and with none repeated."
  (apply values (map (lambda (region) (corners (first region) 1)) (read-regions file))))

(define/keywords (read-outline file #:key (scale 1))
  "Return the shape in FILE, with x and y multiplied by SCALE.  FILE is a table of corners in either
winding, an SVG drawing, or polygons in WKT.  A table may have a title, a header and notes, any usual
separator, decimal commas, and several curves side by side; aerofoil files may be in Selig's or
Lednicer's layout.  Several elements give their union.  An SVG's point (x, y) becomes (x, -y), so
that the drawing stays upright."
  (let ((scale (check-positive 'read-outline #:scale scale)))
    (define shape
      (match-lambda
        ((outline) (polygon (corners outline scale)))
        ((outline . holes) (apply difference (shape (list outline)) (map shape holes)))))
    (match (read-regions (input-file (check-file-name 'read-outline "the file" file)))
      ((region) (shape region))
      (several (apply union (map shape several))))))
