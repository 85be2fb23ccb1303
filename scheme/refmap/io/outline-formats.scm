;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Telling what kind of file an outline is in.
;;;
;;; A table may have any title and notes, so the numbers of another format could pass for one.  Those
;;; formats are therefore known here, by their endings and by what they hold, only to be refused.

(define-module (refmap io outline-formats)
  #:use-module (ice-9 iconv)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io csv)
  #:use-module (refmap io wkt)
  #:export (refuse-format
            read-outline-text
            outline-format))

;; Each is (NAME ENDINGS FIRST-BYTES PATTERN); the pattern is for the start of a text.
(define foreign-formats
  '(("DXF" ("dxf") ("AutoCAD Binary DXF") "(^|\n) *0 *\nSECTION *\n")
    ("DWG" ("dwg") () #f)
    ("PDF" ("pdf") ("%PDF-") #f)
    ("PostScript" ("ps" "eps" "ai") ("%!PS" "\xc5\xd0\xd3\xc6") #f)
    ("STL" ("stl") () "^ *solid[^\n]*\n[ \t]*facet ")
    ("Wavefront OBJ" ("obj") () "(^|\n)v( +[-+.0-9eE]+){2,} *\nv +[-+.0-9]")
    ("PLY" ("ply") ("ply\nformat" "ply\r\nformat") #f)
    ("OFF" ("off") () "^OFF\n")
    ("STEP" ("step" "stp") ("ISO-10303") #f)
    ("IGES" ("iges" "igs") () "^[^\n]{72}S[ 0]{6}1\n")
    ("Gmsh" ("msh") ("$MeshFormat") "(^|\n) *Point *\\([0-9]+\\) *= *\\{")
    ("VTK" ("vtk" "vtp" "vtu") ("# vtk DataFile") #f)
    ("Xfig" ("fig") ("#FIG 3") #f)
    ("HP-GL" ("hpgl") () "(^|[;\n])P[UDA] ?-?[0-9]+[, ]-?[0-9]+[-0-9, ]*;")
    ("G-code" ("gcode") () "(^|\n)(N[0-9]+ *)?G0?[01] *X-?[.0-9]+ *Y")
    ("TikZ" ("tikz") () "\\\\begin\\{tikzpicture\\}")
    ("JSON or GeoJSON" ("json" "geojson") () "^[ \t\n]*(\\{[ \t\n]*\"|\\[[ \t\n]*[[{])")
    ("KML" ("kml" "kmz") () #f)
    ("GML" ("gml") () #f)
    ("shapefile" ("shp") ("\x00\x00\x27\x0a") #f)
    ("GeoPackage" ("gpkg") () #f)
    ("WKB" ("wkb") () "^0[01][0-9A-Fa-f]{64}")
    ("Windows metafile" ("wmf" "emf") () #f)
    ("CorelDRAW" ("cdr") () #f)
    ("OpenDocument drawing" ("odg") () #f)
    ("compressed (gzip or SVGZ)" ("svgz") ("\x1f\x8b") #f)
    ("bare path data" () () "^ *[Mm] *-?[.0-9]+[ ,]+-?[.0-9]+[ ,\n]*[LlCcHhVvQqAa] *-?[.0-9]")
    ("PNG" ("png") ("\x89PNG") #f)
    ("JPEG" ("jpg" "jpeg") ("\xff\xd8\xff") #f)
    ("GIF" ("gif") ("GIF87a" "GIF89a") #f)
    ("TIFF" ("tif" "tiff") ("II*\x00" "MM\x00*") #f)
    ("BMP" ("bmp") () #f)
    ("WebP" ("webp") () #f)))

(define (refuse-format file name)
  "Fail because FILE is in the format NAME."
  (fail #f "~a is in the ~a format, which is not read; save the outline as SVG, as WKT or as a \
table of x and y" file name))

(define (refuse-if file is?)
  "Refuse FILE if IS? holds of the endings, first bytes and pattern of a foreign format."
  (match (find (lambda (format) (apply is? (cdr format))) foreign-formats)
    (#f #f)
    ((name . _) (refuse-format file name))))

(define (ends-in? file ending)
  (string-suffix-ci? (string-append "." ending) file))

(define (beginning text)
  "Return the first few pages of TEXT in ASCII, which regular expressions take in any locale."
  (string-filter char-set:ascii (string-take text (min 4096 (string-length text)))))

(define (read-outline-text file)
  "Return the text of FILE, unless it is a drawing in a format that is not read."
  (define (check-bytes bytes)
    (let ((head (make-bytevector (min 32 (bytevector-length bytes)))))
      (bytevector-copy! bytes 0 head 0 (bytevector-length head))
      (refuse-if file
                 (lambda (endings marks _)
                   (or (any (lambda (ending) (ends-in? file ending)) endings)
                       (any (lambda (mark) (string-prefix? mark (bytevector->string head "latin1")))
                            marks))))))
  (let* ((text (read-table-text file #:check-bytes check-bytes))
         (head (beginning text)))
    (unless (markup? head)
      (refuse-if file (lambda (_endings _marks pattern) (and pattern (string-match pattern head)))))
    text))

(define (markup? head)
  (string-match "^[ \t\n]*<([?!]|svg|[A-Za-z].*(</|/>))" head))

(define (outline-format file text)
  "Return the format of TEXT, that of FILE: svg, wkt or table."
  (cond ((or (ends-in? file "svg") (markup? (beginning text))) 'svg)
        ((or (ends-in? file "wkt") (wkt? text)) 'wkt)
        (else 'table)))
