;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Shapes from SVG and WKT, and the refusal of other drawings.

(use-modules (ice-9 iconv)
             (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap io outline)
             (refmap io outline-geometry)
             (tests support))

(define pi (acos -1))

(define (svg . parts)
  (write-file "in.svg" (string-append "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9'
xmlns:xlink='http://www.w3.org/1999/xlink'>" (string-concatenate parts) "</svg>")))

(define* (path data #:optional (attributes ""))
  (string-append "<path d='" data "' " attributes "/>"))

(define (area-of regions)
  (reduce + 0 (map (match-lambda ((outline . holes) (- (abs (signed-area outline)) (area-of holes))))
                   regions)))

(define (area file)
  (area-of (read-regions file)))

(define (area-and-box file)
  "List the area in FILE, and then its least and greatest x and y."
  (let ((points (append-map first (read-regions file))))
    (cons (area file)
          (append-map (lambda (values) (list (apply min values) (apply max values)))
                      (list (map point-x points) (map point-y points))))))

(define (insides file . points)
  (let ((shape (read-outline file)))
    (map (lambda (point) (negative? (apply shape point))) points)))

(define (test-drawings cases)
  (for-each (match-lambda
              ((name expected . parts)
               (test-close name expected (area-and-box (apply svg parts))
                           #:absolute 5e-4 #:relative 5e-4)))
            cases))

(define square (path "M0 0H1V1H0Z"))

(with-temporary-folder
 (test-group "SVG paths"
   (test-drawings
    `(("lines" (3 1 4 -3 -1) ,(path "M1,1 L4,1 1,3 z"))
      ("relative ones" (6 1 4 -3 -1) ,(path "m1 1 3 0v2h-3z"))
      ("numbers without gaps" (0.75 0.5 2 -0.5 0.5) ,(path "M.5.5l15e-1.0-1.5-1"))
      ("a parabola" (4/3 0 2 -1 0) ,(path "M0 0Q1 2 2 0Z"))
      ("and its mirror" (8 0 4 -1 2) ,(path "M0 0q1 2 2 0t2 0V-2H0"))
      ("a cubic" (0.6 0 1 -0.75 0) ,(path "M0 0C0 1 1 1 1 0"))
      ("and its mirror" (4 0 2 -0.75 2) ,(path "M0 0c0 1 1 1 1 0s1-1 1 0V-2H0z"))
      ("a short arc" (,(/ pi 4) 0 1 -1 0) ,(path "M0 0H1A1 1 0 0 1 0 1Z"))
      ("one the other way" (,(- 1 (/ pi 4)) 0 1 -1 0) ,(path "M0 0H1A1 1 0 0 0 0 1Z"))
      ("a long one, with packed flags" (,(* 3/4 pi) -1 1 -1 1) ,(path "M0 0H1a1 1 0 10-1 1Z"))
      ("one too small to reach" (,(* 2 pi) 0 4 0 2) ,(path "M0 0A1 1 0 0 1 4 0Z"))
      ("a turned ellipse" (,pi 0 1 -4 0) ,(path "M0 0A2 1 90 0 1 0 4Z"))
      ("a move after a close" (2 1 4 -2 -1) ,(path "m1 1h1v1h-1zm2 0h1v1h-1z")))))

 (test-group "SVG shapes"
   (test-drawings
    `(("polygon" (1 0 2 -1 0) "<polygon points='0,0 2,0 1,1'/>")
      ("polyline" (1 0 2 -1 0) "<polyline points='0 0 2 0 1 1'/>")
      ("rect" (96 1 97 -3 -2) "<rect x='1' y='2px' width='1in' height='1'/>")
      ("rounded" (,(+ 8 pi) 0 4 -3 0) "<rect width='4' height='3' rx='1'/>")
      ("circle" (,(* 4 pi) -1 3 -5 -1) "<circle cx='1' cy='3' r='2'/>")
      ("ellipse" (,(* 2 pi) -2 2 -1 1) "<ellipse rx='2' ry='1'/>")
      ("strokes, one by one" (,(+ 1 (/ pi 2)) 0 2 -1 1) "<g fill='none' stroke='red'>"
       "<line x2='1' y2='1'/>" ,(path "M0 0A1 1 0 0 1 2 0") "<line x1='2' x2='1' y2='1'/></g>"))))

 (test-group "SVG transforms"
   (test-drawings
    (map (match-lambda
           ((transform . expected)
            (list transform expected "<g transform='" transform "'>" square "</g>")))
         `(("translate(2)" 1 2 3 -1 0) ("scale(2 -3)" 6 0 2 0 3) ("rotate(90)" 1 -1 0 -1 0)
           ("rotate(180, 2 1)" 1 3 4 -2 -1) ("skewX(45)" 1 0 2 -1 0) ("skewY(45)" 1 0 1 -2 0)
           ("matrix(1 2 3 4 5 6)" 2 5 9 -12 -6) ("scale(2) translate(1,1)" 4 2 4 -4 -2))))
   (test-drawings
    `(("nested" (4 3 5 -2 0) "<g transform='translate(3)'>"
       ,(path "M0 0H1V1H0Z" "transform='scale(2)'") "</g>")
      ("before curves are cut" (,pi -1 1 -1 1) "<circle r='1e-3' transform='scale(1000)'/>")
      ("copies" (5 2 8 -2 0) "<defs><g id='a'>" ,square "</g></defs><use href='#a' x='2'/>"
       "<use xlink:href='#a' x='3' transform='scale(2)'/>"))))

 (test-group "SVG holes"
   (let ((same "M0 0H5V5H0Z M1 1H4V4H1Z")
         (opposite "M0 0H5V5H0Z M1 1V4H4V1Z"))
     (test-equal "follow the fill rule" '(25. 16. 16. 16. 16.)
       (list (area (svg (path same)))
             (area (svg (path opposite)))
             (area (svg "<g style='fill-rule: evenodd'>" (path same) "</g>"))
             (area (svg "<style><![CDATA[/* a */ .b, .c {fill-rule:evenodd;}]]></style>"
                        (path same "class='a c' fill-rule='nonzero'")))
             (area (svg (path same "fill='none' stroke='red'")))))
     (test-equal "may hold islands" '(#t #f #t #f)
       (insides (svg (path (string-append "M2 2H3V3H2Z" opposite)))
                '(0.5 -2.5) '(1.5 -2.5) '(2.5 -2.5) '(2.5 2.5)))
     (test-equal "or other shapes, without a warning" ""
       (warnings-of (lambda () (area (svg (path opposite) (path "M2 2H3V3H2Z"))))))
     (test-equal "subpaths that overlap are a union" '(#t #t #t #f)
       (insides (svg (path "M0 0H2V2H0Z M1 1H3V3H1Z"))
                '(0.5 -0.5) '(1.5 -1.5) '(2.5 -2.5) '(2.5 -0.5)))))

 (test-group "what SVG does not show"
   (test-drawings
    (map (lambda (part) (list part '(1 0 1 -1 0) square part))
         '("<g display='none'><circle r='5'/></g>" "<circle r='5' style='visibility:hidden'/>"
           "<rect width='9' height='9' fill='none'/>" "<clipPath><circle r='5'/></clipPath>"
           "<style>#a{display:none}</style><circle id='a' r='5'/>" "<!-- 1 2 --><title>é</title>"
           "<o:circle xmlns:o='other' r='5'/>")))
   (for-each (match-lambda
               ((words part)
                (test-contains part words (warnings-of (lambda () (area (svg square part)))))))
             '(("text 1: this is left out" "<text>A</text>")
               ("clipping" "<circle cx='5' r='1' clip-path='url(#a)'/>")
               ("path 1: this element lies inside" "<circle r='5' fill='white'/>")
               ("goes round nothing" "<line x1='5' x2='6' stroke='red'/>")
               ("\"g > a\" is not followed" "<style>g > a {display: none}</style>"))))

 (test-close "an SVG under any name, with a prologue and entities" 1
             (area (write-file "in.txt" (string->bytevector (string-append "<?xml version='1.0'?>
<!-- Drawn -->
<!DOCTYPE svg PUBLIC 'a' 'b' [<!ENTITY ns \"http://www.w3.org/2000/svg\">]>
<svg xmlns='&ns;'>" square "</svg>") "UTF-16"))))

 (test-group "SVG refusals"
   (for-each (match-lambda ((words part) (test-error-message part words (area (svg part)))))
             `((("in.svg:path \"fin\"" "a number" "O 1") ,(path "M0 0H1L1 O 1" "id='fin'"))
               ("the end" ,(path "M0 0H1L1"))
               ("M to begin" ,(path "L1 1"))
               ("command" ,(path "M0 0H1V1B2"))
               ("flag" ,(path "M0 0A1 1 0 2 0 1 1"))
               ("1e999" ,(path "M0 0H1e999V1"))
               ("too large" ,(path "M0 0Q1e308 1 1 1" "transform='scale(1e9)'"))
               ("crosses itself at (0.5 -0.5)" ,(path "M0 0L1 1V0L0 1Z"))
               ("subpaths cross" ,(path "M0 0H2V2H0Z M1 1H3V3H1Z" "fill-rule='evenodd'"))
               ("no transform spin" "<g transform='spin(1)'/>")
               ("CSS" "<g style='transform: scale(2)'/>")
               ("\"50%\"" "<rect width='50%' height='1'/>")
               ("no y" "<polygon points='0 0 1 0 1'/>")
               ("copies itself" "<g id='a'><use href='#a'/></g>")
               ("not in this file" "<use href='other.svg#a'/>")
               ("viewBox" "<svg viewBox='0 0 1 1'/>")
               ("in.svg:2: this is not well-formed" "<g>")
               ("shows no path" ""))))

 (test-group "WKT"
   (define (wkt text) (write-file "in.txt" text))
   (define frame "((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 3 1, 3 3, 1 3, 1 1))")
   (define (framed before after) (string-append before frame after))
   (test-equal "a polygon has its hole" '(#t #f #f)
     (insides (wkt (framed "POLYGON " "")) '(0.5 2) '(2 2) '(0.5 -2)))
   (test-close "and its distances, scaled" '(-1 2)
               (let ((shape (read-outline "in.txt" #:scale 2))) (list (shape 1 4) (shape 4 4))))
   (for-each (match-lambda ((expected text) (test-close text expected (area (wkt text)))))
             `((12 ,(framed "SRID=4326;polygon\n" "\n"))
               (14 ,(framed "MULTIPOLYGON (EMPTY, " ", ((5 0, 7 0, 5 2, 5 0)))"))
               (14 ,(framed "GEOMETRYCOLLECTION(POLYGON" ",POLYGON((5 0,7 0,5 2,5 0)))"))
               (12 ,(framed "WKT,name\n# POLYGON ((9 9))\n\"POLYGON " "\",Martin (1)\n"))
               (2 "POLYGON Z ((0 0 1, 2e0 0 1, 0 2 1, 0 0 1))")
               (14 "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (4 4, 1 3, 2 2, 4 4))")
               (2 "Polygon (3 points)\n0 0\n2 0\n0 2\nPoint (0 0) is the nose")))
   (for-each (match-lambda ((words text) (test-error-message text words (area (wkt text)))))
             '(("LINESTRING is not read" "LINESTRING (0 0, 1 0,\n1 1,\n0 1)")
               ("CURVEPOLYGON" "CURVEPOLYGON ((0 0, 1 0, 1 1, 0 0))")
               (("in.txt:2" "not closed") "\nPOLYGON ((0 0, 1 0, 1 1, 0 0)")
               ("\"1 O\"" "POLYGON ((0 0, 1 O, 1 1, 0 0))")
               ("comma" "POLYGON ((0 0, 1 0 1 1, 0 1, 0 0))")
               ("expected a ring" "POLYGON (0 0, 1 0, 1 1, 0 0)")
               ("hole does not lie" "POLYGON ((0 0, 1 0, 1 1, 0 0), (5 0, 6 0, 6 1, 5 0))")
               ("crosses itself" "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))"))))

 (test-group "other formats are refused by name"
   (define points "0 0\n1 0\n1 1\n0 1\n")
   (test-error-message "from the ending" "DXF format" (read-outline (write-file "a.DXF" points)))
   (for-each (match-lambda
               ((name text)
                (test-error-message name (list name "is not read" "SVG")
                                    (read-outline
                                     (write-file "in.dat"
                                                 (string->bytevector (string-append text points)
                                                                     "latin1"))))))
             '(("DXF" "  0\r\nSECTION\r\n  2\r\nENTITIES\r\n")
               ("PostScript" "%!PS-Adobe-3.0 EPSF-3.0\n") ("PDF" "%PDF-1.4\n")
               ("STL" "solid a\n facet normal 0 0 1\n") ("OBJ" "# a\nv 0 0 0\nv 1 0 0\n")
               ("PLY" "ply\nformat ascii 1.0\nend_header\n") ("OFF" "OFF\n4 1 0\n")
               ("STEP" "ISO-10303-21;\n") ("Gmsh" "Point(1) = {0, 0, 0};\n")
               ("VTK" "# vtk DataFile Version 3.0\n") ("Xfig" "#FIG 3.2\n")
               ("HP-GL" "IN;PU0,0;\n") ("G-code" "G21\nG1 X0 Y0\n")
               ("GeoJSON" "{\n \"type\": \"Polygon\",\n") ("path data" "M 0,0 L 1,0\n")
               ("XML <kml>" "<kml><coordinates/></kml>\n") ("PNG" "\x89PNG\r\n\x1a\n\x00")))))
