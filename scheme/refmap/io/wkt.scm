;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The polygons in well-known text (WKT), as GIS programs and Shapely write it.
;;;
;;; Geometries are sought anywhere outside # comments, so they may also stand in a collection or in
;;; a column of a table.

(define-module (refmap io wkt)
  #:use-module (ice-9 match)
  #:use-module (ice-9 receive)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io csv)
  #:use-module (refmap io outline-geometry)
  #:export (wkt?
            wkt-regions))

(define (opening types after)
  (make-regexp (string-append "(" types ")[ \t\n]*(ZM|Z|M)?[ \t\n]*" after) regexp/icase))

(define all-types
  "(MULTI|CURVE)?POLYGON|(MULTI)?(POINT|LINESTRING)|LINEARRING|CIRCULARSTRING|(MULTI|COMPOUND)CURVE\
|(MULTI|POLYHEDRAL)SURFACE|TRIANGLE|TIN")

(define any-opening (opening (string-append "(^|[^A-Z])(" all-types ")") "\\([ \t\n]*[-+.0-9(CE]"))
(define polygon-opening (opening "POLYGON" "\\(([ \t\n,]|EMPTY)*\\("))
(define first-opening
  (opening (string-append "^[ \t\n]*(SRID=[0-9]+;)?(" all-types ")")
           "\\([ \t\n(]*[-+.0-9e]+[ \t]+[-+.0-9e \t]+[,)]"))

(define (plain text)
  "Return TEXT in ASCII and with its comments blanked."
  (string-join (map (lambda (line)
                      (if (string-prefix? "#" (string-trim line))
                          ""
                          (string-map (match-lambda
                                        (#\x2212 #\-)
                                        ((? char-whitespace?) #\space)
                                        (char (if (char<? char #\delete) char #\?)))
                                      line)))
                    (string-split text #\newline))
               "\n"))

(define (wkt? text)
  "Does TEXT hold a polygon, or begin with another geometry?"
  (and (string-index text #\()
       (let ((text (plain text)))
         (->bool (or (regexp-exec polygon-opening text) (regexp-exec first-opening text))))))

(define (read-list text open complain)
  "Read the list whose bracket is at OPEN in TEXT.  Return two values: its items, which are lists or
strings, and the index after it."
  (let next ((from (+ open 1)) (items '()))
    (define stop
      (or (string-index text (char-set #\( #\) #\,) from) (complain "a bracket is not closed")))
    (define words (string-trim-both (substring text from stop)))
    (define with-words (if (string-null? words) items (cons words items)))
    (match (string-ref text stop)
      (#\( (receive (inner after) (read-list text stop complain)
             (next after (cons inner with-words))))
      (#\, (next (+ stop 1) with-words))
      (#\) (values (reverse with-words) (+ stop 1))))))

(define (geometry-regions file place type dimensions items complain)
  "List the regions of the ITEMS of a geometry of TYPE and DIMENSIONS, which is at PLACE in FILE."
  (define (point item)
    (match (and (string? item) (map cell->number (string-tokenize item)))
      (((? real? x) (? real? y) (? real? more) ...)
       (unless (if dimensions (= (length more) (string-length dimensions)) (<= (length more) 2))
         (complain "~s has the wrong count of numbers; is a comma missing?" item))
       (list x y place (length more)))
      (_ (complain "expected a point, x and y, but found ~s" item))))
  (define (ring items)
    (let ((points (if (pair? items)
                      (map point items)
                      (complain "expected a ring of points in brackets, but found ~s" items))))
      (unless (apply = (map fourth points))
        (complain "the points of a ring differ in their counts of numbers; is a comma missing?"))
      (simple-outline file (map (lambda (point) (take point 3)) points))))
  (define (polygon items)
    (match (map ring (if (pair? items) items (list items)))
      ((shell . holes)
       (unless (every (lambda (hole) (and (surrounds? shell hole) (not (cross? shell hole)))) holes)
         (complain "a hole does not lie within its polygon; for several, write MULTIPOLYGON"))
       (cons shell (map list holes)))))
  (match type
    ("POLYGON" (list (polygon items)))
    ("MULTIPOLYGON"
     (map polygon (remove (lambda (item) (and (string? item) (string-ci=? item "EMPTY"))) items)))
    (_ (complain "a WKT ~a is not read; the outline must be a POLYGON or a MULTIPOLYGON" type))))

(define (wkt-regions file source)
  "List the regions in SOURCE, the text of the WKT FILE."
  (define text (plain source))
  (let next ((from 0) (line 1))
    (match (regexp-exec any-opening text from)
      (#f '())
      (found
       (let* ((start (match:start found 3))
              (line (+ line (string-count text #\newline from start)))
              (type (string-upcase (match:substring found 3)))
              (dimensions (match:substring found (- (match:count found) 1))))
         (define (complain message . arguments)
           (fail #f "~a:~a: ~a" file line (apply simple-format #f message arguments)))
         (receive (items after) (read-list text (string-index text #\( start) complain)
           (append (geometry-regions file (number->string line) type dimensions items complain)
                   (next after (+ line (string-count text #\newline start after))))))))))
