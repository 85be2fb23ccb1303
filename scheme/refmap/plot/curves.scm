;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Curves: any x against y, convergence with its fitted orders, and a probe's spectrum.

(define-module (refmap plot curves)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap analysis signals)
  #:use-module (refmap base check)
  #:use-module (refmap io dataset)
  #:use-module (refmap model)
  #:use-module (refmap plot axes)
  #:use-module (refmap plot gnuplot)
  #:use-module (refmap plot table)
  #:export (curve
            check-curves
            curve-element
            plot-curves
            plot-convergence
            plot-variable
            plot-probe))

(define-record-type <curve>
  (make-curve points label style)
  curve?
  (points curve-points)
  (label curve-label)
  (style curve-style))

(set-record-type-printer!
 <curve>
 (lambda (curve port)
   (format port "#<curve ~@[~s ~]of ~a point~:p>"
           (curve-label curve) (length (curve-points curve)))))

(define/keywords (curve xs ys #:key label (style 'line))
  "Return a curve through the points with coordinates XS and YS, lists or vectors, for
plot-curves, plot-convergence or plot-phase-diagram.  LABEL is its text in the legend.
STYLE is line, dashed, points or line-and-points.  A #f or NaN leaves a gap."
  (define (numbers name sequence)
    (let ((items (if (and (array? sequence) (not (string? sequence)))
                     (array->list sequence)
                     sequence)))
      (check 'curve name sequence
             (lambda (_) (and (list? items) (every (lambda (x) (or (not x) (real? x))) items)))
             "a list or vector of numbers")
      items))
  (let ((xs (numbers "xs" xs))
        (ys (numbers "ys" ys)))
    (unless (= (length xs) (length ys))
      (fail 'curve "there are ~a xs but ~a ys" (length xs) (length ys)))
    (make-curve (map list xs ys) (check-text 'curve "#:label" label)
                (check-choice 'curve "#:style" style '(line dashed points line-and-points)))))

(define (check-curves who name curves)
  "Return CURVES, the argument NAME of WHO, as a list; it may be a single curve."
  (if (curve? curves)
      (list curves)
      (check who name curves (lambda (x) (and (list? x) (every curve? x)))
             "a list of results of (curve xs ys)")))

;;; Drawing

(define (curve-lines curve log-x? log-y?)
  "Split CURVE into lists of points, at those that the axes cannot show."
  (define (shown? x log?) (and (finite-real? x) (or (not log?) (positive? x))))
  (remove null?
          (fold-right (lambda (point lines)
                        (if (every shown? point (list log-x? log-y?))
                            (cons (cons point (car lines)) (cdr lines))
                            (cons '() lines)))
                      '(()) (curve-points curve))))

(define (curve-element curve log-x? log-y? . look)
  "Return the plot element for CURVE, with gnuplot's options LOOK, or #f if it is empty."
  (match (curve-lines curve log-x? log-y?)
    (() #f)
    (lines (list (lines-data lines) "with"
                 (match (if (every (compose null? cdr) lines) 'points (curve-style curve))
                   ('line "lines")
                   ('dashed "lines dashtype (5,4)")
                   ('points "points pointsize 0.55")
                   ('line-and-points "linespoints pointsize 0.55"))
                 look
                 (match (curve-label curve)
                   (#f "notitle")
                   (label (list "title" (text label))))))))

;; Okabe and Ito's colours, which colour-blind readers can tell apart.
(define colours #("0072b2" "d55e00" "009e73" "cc79a7" "e69f00" "56b4e9" "000000" "808080"))
(define markers #(7 5 9 13 11 6 4 8 12))

(define (nth-look index curve)
  "Return gnuplot's options for CURVE, the one at INDEX in its figure."
  (define (cycle choices) (vector-ref choices (modulo index (vector-length choices))))
  (list "linewidth 1.1 linecolor" (text (string-append "#" (cycle colours)))
        (if (and (>= index (vector-length colours)) (eq? (curve-style curve) 'line))
            "dashtype (12,4,2,4)"
            '())
        (if (memq (curve-style curve) '(line dashed))
            '()
            (list "pointtype" (number->string (cycle markers))))))

(define* (curves-panel curves #:key x-label y-label log-x? log-y? x-range y-range
                       (height 180) (more '()))
  "Return the commands that draw CURVES, and the plot elements MORE, in a frame of HEIGHT."
  (let ((points (concatenate (append-map (lambda (c) (curve-lines c log-x? log-y?)) curves))))
    (list (set-axis "x" (or x-range (data-range (map first points) log-x?
                                                (if (< (length points) 200) 0.05 0)))
                    280 log-x? x-label)
          (set-axis "y" (or y-range (data-range (map second points) log-y? 0.05))
                    height log-y? y-label)
          (command "set grid back linetype 1 linewidth 0.3 linecolor '#d8d8d8'")
          (plot-command
           (append (map (lambda (curve index)
                          (curve-element curve log-x? log-y? (nth-look index curve)))
                        curves (iota (length curves)))
                   more)))))

(define (framed-figure title labels width height panel)
  "Return a figure of PANEL in a frame of WIDTH and HEIGHT, under TITLE, with room
to its right for a legend of LABELS."
  (let* ((longest (fold max 0 (map text-width labels)))
         (page-width (+ 72 width (if (null? labels) 16 (+ 52 longest))))
         (page-height (+ 36 (max height (* 12 (length labels))) (if title 26 12))))
    (make-figure page-width page-height
                 (list (set-frame page-width page-height
                                  72 (- page-height height (if title 26 12)) width height)
                       (set-title title page-height)
                       (command "set key at graph 1.02, 1 left top vertical maxcols 1")
                       panel))))

(define (curves-figure who curves title x-label y-label log-x? log-y? equal-axes?)
  "Return the figure of CURVES, checking the other arguments on behalf of WHO."
  (let* ((points (concatenate (append-map (lambda (c) (curve-lines c log-x? log-y?)) curves)))
         (x (and equal-axes? (data-range (map first points) log-x? 0.05)))
         (y (and equal-axes? (data-range (map second points) log-y? 0.05))))
    (framed-figure (check-text who "#:title" title) (filter-map curve-label curves)
                   (if equal-axes? 240 320) (if equal-axes? 240 200)
                   (curves-panel curves #:log-x? log-x? #:log-y? log-y?
                                 #:x-range (and x (as-wide-as x y))
                                 #:y-range (and y (as-wide-as y x))
                                 #:x-label (check-text who "#:x-label" x-label)
                                 #:y-label (check-text who "#:y-label" y-label)))))

(define (as-wide-as range other)
  "Widen RANGE about its middle, if need be, to the width of the range OTHER."
  (let ((middle (/ (apply + range) 2))
        (half (/ (- (min (apply - range) (apply - other))) 2)))
    (list (- middle half) (+ middle half))))

(define/keywords (plot-curves file curves #:key x-label y-label log-x? log-y? equal-axes?
                              title overwrite?)
  "Draw CURVES, a list of results of `curve', as FILE.  X-LABEL and Y-LABEL name the
axes; LOG-X? and LOG-Y? make them logarithmic; EQUAL-AXES? gives both one scale, as
for a path.  FILE, TITLE, OVERWRITE? and the result are as for plot-field."
  (when (and equal-axes? (or log-x? log-y?))
    (fail 'plot-curves "#:equal-axes? needs linear axes"))
  (draw-figure 'plot-curves file overwrite?
               (curves-figure 'plot-curves (check-curves 'plot-curves "curves" curves)
                              title x-label y-label log-x? log-y? equal-axes?)))

;;; Convergence

(define (fitted-slope points)
  "Return the least-squares slope of POINTS on logarithmic axes, or #f if they have none."
  (define (deviations values)
    (let* ((logs (map log values))
           (mean (/ (reduce + 0 logs) (length logs))))
      (map (lambda (x) (- x mean)) logs)))
  (and (any (lambda (point) (not (= (first point) (caar points)))) points)
       (let ((xs (deviations (map first points)))
             (ys (deviations (map second points))))
         (/ (reduce + 0 (map * xs ys)) (reduce + 0 (map * xs xs))))))

(define (convergence-figure who curves title x-label y-label)
  "Return the figure of CURVES of errors, labelled with their slopes, over guides of
first and second order."
  (define (points-of curve) (concatenate (curve-lines curve #t #t)))
  (define (with-slope curve)
    (make-curve (curve-points curve)
                (match (fitted-slope (points-of curve))
                  (#f (curve-label curve))
                  (slope (format #f "~@[~a: ~]slope ~,2f" (curve-label curve) slope)))
                (if (eq? (curve-style curve) 'line) 'line-and-points (curve-style curve))))
  (define (guides points direction)
    (match (list (data-range (map first points) #t 0) (data-range (map second points) #t 0))
      (((left right) (least _))
       (map (lambda (order style)
              (let ((ys (list (/ least 2) (* (/ least 2) (expt (/ right left) order)))))
                (make-curve (map list (list left right) (if (positive? direction) ys (reverse ys)))
                            (format #f "slope ~a" (* direction order))
                            style)))
            '(1 2) '(dashed line)))))
  (let* ((points (append-map points-of curves))
         (slopes (filter-map (compose fitted-slope points-of) curves))
         (guides (if (null? slopes) '() (guides points (if (negative? (apply + slopes)) -1 1))))
         (curves (map with-slope curves)))
    (framed-figure
     (check-text who "#:title" title) (filter-map curve-label (append curves guides)) 260 240
     (curves-panel curves #:log-x? #t #:log-y? #t
                   #:y-range (data-range (map second (append points (append-map points-of guides)))
                                         #t 0.05)
                   #:x-label (check-text who "#:x-label" x-label)
                   #:y-label (check-text who "#:y-label" y-label)
                   #:more (map (lambda (guide)
                                 (curve-element guide #t #t "linewidth 0.6 linecolor '#909090'"))
                               guides)))))

(define/keywords (plot-convergence file curves #:key (x-label "grid spacing h") (y-label "error")
                                   title overwrite?)
  "Draw CURVES, each of errors against grid spacings or time steps, on logarithmic axes
as FILE.  The legend gives each one's least-squares slope, and grey guides show first
and second order.  X-LABEL, Y-LABEL, TITLE and OVERWRITE? are as for plot-curves."
  (draw-figure 'plot-convergence file overwrite?
               (convergence-figure 'plot-convergence
                                   (check-curves 'plot-convergence "curves" curves)
                                   title x-label y-label)))

;;; Curves from datasets

(define/keywords (plot-variable file dataset variable #:key against (where '()) log-x? log-y?
                                title overwrite?)
  "Draw the VARIABLE of DATASET, a file's name, as FILE: for instance kinetic-energy from
a run, or amplitude from a sweep.  It is drawn against the variable AGAINST, by default
its first numeric dimension, with a curve for each place on its other dimensions.
WHERE, an alist such as ((re . 400)), picks among those.  With both LOG-X? and LOG-Y?
this is a convergence plot.  TITLE and OVERWRITE? are as for plot-curves."
  (define who 'plot-variable)
  (picture-format who file)
  (check who "the dataset" dataset string? "a file name")
  (let* ((y (check-variable who dataset variable))
         (dimensions (dimension-names dataset y))
         (against (and against (check-variable who dataset against)))
         (rows (if (lset<= eq? '(x y) dimensions)
                   (fail who "~a is a field; draw it with plot-field, or `refmap plot --field'" y)
                   (select-rows who dataset y (if against (list against) '()) where)))
         (numeric? (lambda (name) (every (compose real? (row-ref name)) rows)))
         (free (lset-difference eq? dimensions (selected-names dataset where)))
         (candidates (if against (dimension-names dataset against) free))
         (along (or (find numeric? (lset-intersection eq? candidates free))
                    (fail who "~a has no numeric dimension to be drawn along" y)))
         (x (or against along))
         (others (delete along free))
         (earlier? (lambda (a b) (< (assq-ref a along) (assq-ref b along)))))
    (unless (and (numeric? x) (numeric? y))
      (fail who "~a and ~a must be numbers at the same places" y x))
    (let ((curves (map (lambda (rows)
                         (let ((rows (stable-sort rows earlier?)))
                           (curve (map (row-ref x) rows) (map (row-ref y) rows)
                                  #:label (and (pair? others) (describe-row (first rows) others))
                                  #:style (if (< (length rows) 20) 'line-and-points 'line))))
                       (group-rows rows others))))
      (draw-figure who file overwrite?
                   (if (and log-x? log-y?)
                       (convergence-figure who curves title (variable-label x) (variable-label y))
                       (curves-figure who curves title (variable-label x) (variable-label y)
                                      log-x? log-y? #f))))))

;;; Probes

(define (probe-trace source name coordinate)
  "Return three values: the name of a probe of SOURCE, its times and its COORDINATE."
  (define (pick names)
    (cond ((null? names) (fail 'plot-probe "~a has no probe" source))
          (name (check-choice 'plot-probe "#:name" (object->string name display) names))
          (else (first names))))
  (check 'plot-probe "the source" source (lambda (x) (or (probe? x) (simulation? x) (string? x)))
         "a probe, a simulation or the name of a dataset")
  (if (string? source)
      (let* ((names (if (has-variable? source 'probe-name) (dataset-list source 'probe-name) '()))
             (name (pick names))
             (index (list-index (lambda (other) (string=? other name)) names)))
        (values name (dataset-list source 'probe-time)
                (map (lambda (row) (list-ref row index))
                     (array->list (dataset-ref source (symbol-append 'probe- coordinate))))))
      (let* ((probes (if (probe? source) (list source) (simulation-probes source)))
             (name (pick (map probe-name probes)))
             (probe (find (lambda (probe) (string=? name (probe-name probe))) probes)))
        (values name (array->list (probe-times probe))
                (array->list ((if (eq? coordinate 'x) probe-xs probe-ys) probe))))))

(define (spectrum-panel points)
  "Return the commands that draw the spectrum of POINTS, each (time value), out to eight
times its dominant frequency; or #f if they are too few, or do not vary."
  (let* ((times (map first points))
         (signal (map second points))
         (mode (and (>= (length points) 32) (dominant-mode times signal))))
    (and mode (positive? (mode-frequency mode))
         (call-with-values (lambda () (amplitude-spectrum times signal))
           (lambda (frequencies amplitudes)
             (let* ((shown (filter (lambda (point) (< 0 (first point) (* 8 (mode-frequency mode))))
                                   (map list (array->list frequencies) (array->list amplitudes))))
                    (highest (fold max (mode-amplitude mode) (map second shown))))
               (list (set-label "label"
                                (format #f "from t = ~a: amplitude ~a, frequency ~a"
                                        (short-number (first times))
                                        (short-number (mode-amplitude mode))
                                        (short-number (mode-frequency mode)))
                                "at graph 1, 1 right offset 0, 0.8")
                     (curves-panel (list (make-curve shown #f 'line)) #:log-y? #t
                                   #:x-range (list 0 (* 8 (mode-frequency mode)))
                                   #:y-range (list (* 1e-4 highest) (* 2 highest))
                                   #:x-label "frequency" #:y-label "amplitude"))))))))

(define/keywords (plot-probe file source #:key name (coordinate 'y) from to title overwrite?)
  "Draw the trace of a probe's COORDINATE, x or y, above its spectrum, as FILE.  SOURCE
is a probe; or a simulation or a dataset's name, of whose probes NAME picks one, by
default the first.  The trace is drawn whole; the spectrum is that between the times
FROM and TO, by default of the second half.  TITLE and OVERWRITE? are as for plot-field."
  (define who 'plot-probe)
  (picture-format who file)
  (check-choice who "#:coordinate" coordinate '(x y))
  (call-with-values (lambda () (probe-trace source name coordinate))
    (lambda (name times signal)
      (let* ((points (filter (lambda (point) (every finite? point)) (map list times signal)))
             (whole (data-range (map first points) #f 0))
             (end (if to (check-real who "#:to" to) (second whole)))
             (start (if from (check-real who "#:from" from) (/ (+ (first whole) end) 2)))
             (spectrum (spectrum-panel
                        (filter (lambda (point) (<= start (first point) end)) points)))
             (title (check-text who "#:title" title))
             (bottom (if spectrum 196 36))
             (height (+ bottom 110 (if title 26 12))))
        (when (and from to (> from to))
          (fail who "#:from ~a must be before #:to ~a" from to))
        (draw-figure
         who file overwrite?
         (make-figure 440 height
                      (list (command "set multiplot")
                            (if spectrum (list (set-frame 440 height 72 36 352 110) spectrum) '())
                            (command "unset label")
                            (set-frame 440 height 72 bottom 352 110)
                            (set-title title height)
                            (curves-panel (list (make-curve points #f 'line)) #:x-label "time"
                                          #:height 110
                                          #:y-label (format #f "~a of ~a" coordinate name))
                            (command "unset multiplot"))))))))
