;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The regions that an SVG drawing shows.  Its y points down, so (x, y) there is (x, -y) here.

(define-module (refmap io svg)
  #:use-module (ice-9 match)
  #:use-module (ice-9 receive)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (sxml simple)
  #:use-module (refmap base check)
  #:use-module (refmap io outline-formats)
  #:use-module (refmap io outline-geometry)
  #:use-module (refmap io svg-path)
  #:use-module (refmap io svg-style)
  #:use-module (refmap io svg-syntax)
  #:export (svg-regions))

;;; The document

;; PLACE names it in messages.  CHILDREN are elements and strings.
(define-record-type <element>
  (make-element tag place attributes children)
  element?
  (tag element-tag)
  (place element-place)
  (attributes element-attributes)
  (children element-children))

(define (declared-entities _name _system subset)
  "Return to xml->sxml the entities that SUBSET, of a DOCTYPE, spells out, as Illustrator's do."
  (values #:entities
          (map (lambda (found)
                 (cons (string->symbol (match:substring found 1)) (match:substring found 2)))
               (list-matches "<!ENTITY[ \t\n]+([^ \t\n]+)[ \t\n]+\"([^\"&]*)\""
                             (string-filter char-set:ascii (or subset ""))))))

(define (parse-xml file text)
  (define port (open-input-string text))
  (catch #t
    (lambda ()
      (parameterize ((current-error-port (%make-void-port "w")))
        (xml->sxml port #:doctype-handler declared-entities)))
    (lambda _
      (fail #f "~a:~a: this is not well-formed XML, as an SVG file must be"
            file (+ (port-line port) 1)))))

(define (local-name name)
  "Return the symbol NAME without its namespace, if that is SVG's or XLink's."
  (match (string-split (symbol->string name) #\:)
    ((_ ... (? (lambda (space) (or (string-suffix? "/2000/svg" space)
                                   (string-suffix? "/1999/xlink" space))))
        local)
     (string->symbol local))
    (_ name)))

(define (read-document file text)
  "Return the root element of TEXT, the SVG FILE."
  (define counts (make-hash-table))
  (define (element name attributes children)
    (let* ((tag (local-name name))
           (attributes (map (match-lambda ((name . value)
                                           (cons (local-name name) (string-concatenate value))))
                            attributes))
           (number (+ (hashq-ref counts tag 0) 1)))
      (hashq-set! counts tag number)
      (make-element tag (simple-format #f "~a ~s" tag (or (assq-ref attributes 'id) number))
                    attributes (delete #f (map-in-order convert children)))))
  (define convert
    (match-lambda
      ((? string? text) text)
      (('*PI* . _) #f)
      ((name ('@ . attributes) . children) (element name attributes children))
      ((name . children) (element name '() children))))
  (let ((root (convert (last (parse-xml file text)))))
    (unless (eq? (element-tag root) 'svg)
      (refuse-format file (simple-format #f "XML <~a>"
                                         (last (string-split (symbol->string (element-tag root))
                                                             #\:)))))
    root))

(define (child-elements element)
  (filter element? (element-children element)))

(define (all-elements element)
  (cons element (append-map all-elements (child-elements element))))

;;; Shapes

(define (shape-commands where tag attributes)
  "Return the commands of the path that a shape with TAG and ATTRIBUTES stands for, or #f if that is
no shape."
  (define (text name) (or (assq-ref attributes name) ""))
  (define* (measure name #:optional (default 0.))
    (if (member (text name) '("" "auto")) default (parse-length where (text name))))
  (define (radii)
    (list (measure 'rx (measure 'ry)) (measure 'ry (measure 'rx))))
  (define (ellipse rx ry)
    (if (and (positive? rx) (positive? ry))
        `((#\M ,(+ (measure 'cx) rx) ,(measure 'cy))
          (#\a ,rx ,ry 0 0 1 ,(* -2 rx) 0) (#\a ,rx ,ry 0 0 1 ,(* 2 rx) 0) (#\Z))
        '()))
  (define (box width height)
    (match-let (((rx ry) (map (lambda (radius side) (max 0 (min radius (/ side 2))))
                              (radii) (list width height))))
      (define (corner x y) `(#\a ,rx ,ry 0 0 1 ,(* x rx) ,(* y ry)))
      (if (and (positive? width) (positive? height))
          `((#\M ,(+ (measure 'x) rx) ,(measure 'y))
            (#\h ,(- width rx rx)) ,(corner 1 1) (#\v ,(- height ry ry)) ,(corner -1 1)
            (#\h ,(- (+ rx rx) width)) ,(corner -1 -1) (#\v ,(- (+ ry ry) height)) ,(corner 1 -1)
            (#\Z))
          '())))
  (define (lines)
    (let next ((numbers (parse-numbers where (text 'points))) (letter #\M))
      (match numbers
        (() '())
        ((_) (fail #f "~a: the last of its points has no y" where))
        ((x y . rest) (cons (list letter x y) (next rest #\L))))))
  (match tag
    ('path (parse-path-data where (text 'd)))
    ('polygon (append (lines) '((#\Z))))
    ('polyline (lines))
    ('line `((#\M ,(measure 'x1) ,(measure 'y1)) (#\L ,(measure 'x2) ,(measure 'y2))))
    ('rect (box (measure 'width) (measure 'height)))
    ('circle (ellipse (measure 'r) (measure 'r)))
    ('ellipse (apply ellipse (radii)))
    (_ #f)))

;; What one shape shows: RINGS that are filled by the RULE nonzero or evenodd, and open STROKES.
(define-record-type <mark>
  (make-mark rule rings strokes)
  mark?
  (rule mark-rule)
  (rings mark-rings)
  (strokes mark-strokes))

(define (shape-mark where place commands transform style)
  "Return the mark that the path COMMANDS make under TRANSFORM, in STYLE."
  (define (painted? property default)
    (not (member (or (assq-ref style property) default) '("none" "transparent"))))
  (define filled? (painted? 'fill "black"))
  (define stroked? (painted? 'stroke "none"))
  (define (bounded z)
    (if (< (magnitude z) 1e100) z (fail #f "~a: its coordinates are too large" where)))
  (define (point z)
    (list (exact->inexact (real-part z)) (- 0. (imag-part z)) place))
  (define (points chain) (map point (cdr chain)))
  (receive (rings strokes)
      (partition (match-lambda ((closed? . points) (and (or closed? filled?) (> (length points) 2))))
                 (path-chains commands (compose bounded transform)))
    (make-mark (if (and filled? (not (equal? (assq-ref style 'fill-rule) "evenodd")))
                   'nonzero
                   'evenodd)
               (if (or filled? stroked?) (map points rings) '())
               (if stroked? (map points strokes) '()))))

;;; Walking

(define most-copies 10000)

(define (drawing-marks file root)
  "List the marks that the drawing ROOT, from FILE, shows."
  (define elements (all-elements root))
  (define rules
    (parse-style-sheet
     file (string-concatenate
           (append-map (lambda (element) (filter string? (element-children element)))
                       (filter (lambda (element) (eq? (element-tag element) 'style)) elements)))))
  (define copies 0)
  (define (original where attributes ancestors)
    (let* ((link (or (assq-ref attributes 'href) ""))
           (found (find (lambda (element)
                          (and=> (assq-ref (element-attributes element) 'id)
                                 (lambda (id) (string=? link (string-append "#" id)))))
                        elements)))
      (set! copies (+ copies 1))
      (cond ((not found) (fail #f "~a: it copies ~s, which is not in this file" where link))
            ((memq found ancestors) (fail #f "~a: it copies itself" where))
            ((> copies most-copies) (fail #f "~a makes over ~a copies" file most-copies))
            (else found))))
  (let walk ((element root) (ancestors '()) (above '()) (outer identity))
    (match-let* ((($ <element> tag place attributes) element)
                 (where (simple-format #f "~a:~a" file place))
                 (style (element-style tag attributes rules above)))
      (define (set? property)
        (not (member (assq-ref style property) '(#f "none"))))
      (define (placed)
        (when (or (set? 'css-transform) (set? 'transform-origin))
          (fail #f "~a: a transform in CSS is not read; give it as the attribute transform" where))
        (when (or (set? 'clip-path) (set? 'mask))
          (warn-user 'read-outline "~a: its clipping or mask is left out" where))
        (compose outer (parse-transform where (or (assq-ref attributes 'transform) ""))))
      (define (shifted)
        (let* ((along (lambda (name) (parse-length where (or (assq-ref attributes name) "0"))))
               (shift (make-rectangular (along 'x) (along 'y))))
          (compose (placed) (lambda (z) (+ z shift)))))
      (define (walk-all children transform)
        (append-map (lambda (child) (walk child (cons element ancestors) style transform)) children))
      (cond ((or (equal? (assq-ref style 'display) "none") (equal? (assq-ref style 'opacity) "0"))
             '())
            ((or (null? ancestors) (memq tag '(g a switch)))
             (walk-all (child-elements element) (placed)))
            ((eq? tag 'use)
             (walk-all (list (original where attributes (cons element ancestors))) (shifted)))
            ((or (eq? tag 'svg) (and (eq? tag 'symbol) (eq? (element-tag (car ancestors)) 'use)))
             (when (assq 'viewBox attributes)
               (fail #f "~a: a viewBox inside the drawing is not read; ungroup or unlink it" where))
             (walk-all (child-elements element) (shifted)))
            ((member (assq-ref style 'visibility) '("hidden" "collapse")) '())
            ((shape-commands where tag attributes)
             => (lambda (commands) (list (shape-mark where place commands (placed) style))))
            (else
             (when (memq tag '(text flowRoot image))
               (warn-user 'read-outline "~a: this is left out; convert it to a path to have it read"
                          where))
             '())))))

;;; Regions

(define (filled-regions file rings rule)
  "List the regions that RINGS, of one shape in FILE, fill by RULE."
  (define (filled? winding)
    (if (eq? rule 'evenodd) (odd? winding) (not (zero? winding))))
  (define (direction ring)
    (if (positive? (signed-area ring)) 1 -1))
  (define (nest rings winding)
    (match rings
      (() '())
      ((ring . smaller)
       (receive (inside outside) (partition (lambda (other) (surrounds? ring other)) smaller)
         (let* ((within (+ winding (direction ring)))
                (inner (nest inside within)))
           (append (if (eq? (filled? within) (filled? winding)) inner (list (cons ring inner)))
                   (nest outside winding)))))))
  (define (crossed? rings)
    (and (pair? rings)
         (or (any (lambda (other) (cross? (car rings) other)) (cdr rings)) (crossed? (cdr rings)))))
  (cond ((not (crossed? rings))
         (nest (sort rings (lambda (a b) (> (abs (signed-area a)) (abs (signed-area b))))) 0))
        ((and (eq? rule 'nonzero) (apply = (map direction rings))) (map list rings))
        (else (fail #f "~a:~a: two of its subpaths cross; merge them in the drawing program"
                    file (point-line (caar rings))))))

(define (svg-regions file text)
  "List the regions in TEXT, the SVG FILE."
  (define marks (drawing-marks file (read-document file text)))
  (define (outline points) (simple-outline file points))
  (define (stroke-region points)
    (if (> (length points) 2)
        (list (outline points))
        (begin (warn-user 'read-outline "~a:~a: this line goes round nothing, and is left out"
                          file (point-line (first points)))
               #f)))
  (append (append-map (lambda (mark)
                        (filled-regions file (map outline (mark-rings mark)) (mark-rule mark)))
                      marks)
          (filter-map stroke-region (join-pieces (append-map mark-strokes marks)))))
