;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Figures as gnuplot scripts: quoting, data and the house style.
;;;
;;; A script is a tree of commands.  Strings in it are gnuplot code, so users'
;;; words enter only through (text ...).  Lengths are in points.

(define-module (refmap plot gnuplot)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap model raster)
  #:use-module (refmap plot tool)
  #:export (make-figure
            command
            text
            lines-data
            image-data
            plot-command
            set-label
            set-title
            check-text
            check-range
            picture-format
            render-figure
            draw-figure))

(define-record-type <figure>
  (make-figure width height script)
  figure?
  (width figure-width)
  (height figure-height)
  (script figure-script))

;;; Commands

(define (command . words)
  "Return the command made of WORDS: strings of code, numbers, data, and lists of these."
  (list words "\n"))

(define (text string)
  "Return STRING as a gnuplot literal.  All ASCII punctuation is written in octal, so
that nothing is left for gnuplot to run, expand or take for the literal's end.  So are digits:
gnuplot 6.0.5 ends an escape after three of them, while 5.4 would take in a fourth."
  (define (escape char)
    (if (or (char>? char #\delete) (char-alphabetic? char) (char=? char #\space))
        (list->string (list char))
        (format #f "\\~3,'0o" (char->integer char))))
  (string-append "\"" (string-concatenate (map escape (string->list string))) "\""))

;; Bytes that the script reads from a file; the file's name takes their place.
(define-record-type <attachment>
  (attachment bytes)
  attachment?
  (bytes attachment-bytes))

(define (lines-data lines)
  "Return a data source for LINES, each a list of points, each a list of numbers."
  (attachment
   (string->utf8
    (call-with-output-string
      (lambda (port)
        (for-each (lambda (line)
                    (for-each (lambda (point)
                                (for-each (lambda (x) (write-word x port)) point)
                                (newline port))
                              line)
                    (newline port))
                  lines))))))

(define (image-data raster)
  "Return a plot element that colours the frame with RASTER.  It uses the second pair
of axes, so that the first may be logarithmic."
  (list (attachment (raster-values raster))
        "binary" (simple-format #f "array=(~a,~a)" (raster-columns raster) (raster-rows raster))
        "format='%float64' dx=" (/ (raster-columns raster)) "dy=" (/ (raster-rows raster))
        "center=(0.5,0.5) axes x2y2 with image notitle"))

(define (plot-command elements)
  "Return the command that plots ELEMENTS, less those that are #f."
  (match (delete #f elements)
    (() (command "plot NaN notitle"))
    ((first . rest) (command "plot" first (map (lambda (element) (list "," element)) rest)))))

(define (set-label what string . options)
  "Return the command that sets WHAT, such as \"xlabel\", to STRING, unless that is #f."
  (if string (command "set" what (text string) "noenhanced" options) '()))

(define (set-title title page-height)
  "Return the command that puts TITLE, unless that is #f, over the frame at the page's top."
  (set-label "label" title "at graph 0.5, screen" (- 1 (/ 12 page-height)) "center"))

;;; Arguments that every picture takes

(define (check-text who name value)
  "Return VALUE, the argument NAME of WHO; it must be a string or #f."
  (and value (check who name value string? "a string")))

(define (check-range who name value)
  "Return VALUE, the argument NAME of WHO; it must be #f or two rising numbers."
  (and value
       (check who name (check-vector who name value) (lambda (range) (apply < range))
              "a list of a lower and a higher number")))

;;; Rendering

(define (write-word word port)
  "Write WORD, a string or a number, and a space to PORT."
  (display (if (number? word) (exact->inexact word) word) port)
  (write-char #\space port))

(define (set-terminal format width height pixels-per-point)
  "Return the command that selects FORMAT, with text and lines of one size in each."
  (define (pixels length) (number->string (* 2 (round (inexact->exact (* length 1/2))))))
  (match format
    ('png (command "set terminal pngcairo size" (pixels (* pixels-per-point width)) ","
                   (pixels (* pixels-per-point height)) "font 'Sans,9' fontscale"
                   (* 3/4 pixels-per-point) "linewidth" pixels-per-point
                   "pointscale" pixels-per-point "dashlength" pixels-per-point "round"))
    ('pdf (command "set terminal pdfcairo size" (/ width 72) "," (/ height 72)
                   "font 'Sans,9' fontscale 0.75 linewidth 2 round"))
    ('svg (command "set terminal svg size" (pixels width) "," (pixels height)
                   "dynamic font 'DejaVu Sans,9' background 'white' dashlength 1.5 round"))))

(define house-style
  (map command
       '("set border linewidth 0.6 front"
         "set tics out nomirror scale 0.5"
         "set xtics offset 0, 0.3; set xlabel offset 0, 0.7"
         "set ytics offset 0.4, 0; set ylabel offset 0.8, 0"
         "set cbtics scale 0 offset -0.3, 0"
         "set x2range [0:1]; set y2range [0:1]; unset x2tics; unset y2tics"
         "set key noenhanced Left reverse samplen 2.5")))

(define* (render-figure figure format folder name #:key (pixels-per-point 3))
  "Have gnuplot draw FIGURE in FORMAT as the file NAME in FOLDER, and return NAME."
  (define attachments 0)
  (define (write-tree tree port)
    (cond ((list? tree) (for-each (lambda (branch) (write-tree branch port)) tree))
          ((attachment? tree)
           (set! attachments (+ attachments 1))
           (let ((file (simple-format #f "data-~a" attachments)))
             (call-with-output-file (in-vicinity folder file)
               (lambda (port) (put-bytevector port (attachment-bytes tree)))
               #:binary #t)
             (write-word (text file) port)))
          (else (write-word tree port))))
  (call-with-output-file (in-vicinity folder "script")
    (lambda (port)
      (write-tree (list (command "set encoding utf8; set minussign")
                        (set-terminal format (figure-width figure) (figure-height figure)
                                      pixels-per-point)
                        (command "set output" (text name))
                        house-style
                        (figure-script figure))
                  port))
    #:encoding "UTF-8")
  (run-tool folder "gnuplot" "--default-settings" "script")
  name)

(define (picture-format who file)
  "Return the format of FILE, a picture that WHO is to draw."
  (file-format who file '(png svg pdf)))

(define (draw-figure who file overwrite? figure)
  "Draw FIGURE as FILE on behalf of WHO.  Return FILE, or warn and return #f."
  (let ((format (picture-format who file)))
    (make-with-tools who file overwrite? '("gnuplot")
                     (lambda (folder)
                       (render-figure figure format folder
                                      (simple-format #f "figure.~a" format))))))
