;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Axes and colour bars: their ranges, their tics, and the room that these take.
;;;
;;; The tics are chosen here, not by gnuplot, so that a figure can be laid out around
;;; their labels and still have an exact aspect ratio.

(define-module (refmap plot axes)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap plot gnuplot)
  #:export (extent
            short-number
            round-number
            round-range
            data-range
            text-width
            labelled-tics
            linear-tics
            tics-width
            set-tics
            set-axis
            set-frame
            set-colours))

(define (extent range)
  "Return the length of RANGE, a list of its two ends."
  (- (second range) (first range)))

;;; Round numbers

(define (decade x)
  "Return the exponent of the greatest power of ten that does not exceed |X|."
  (inexact->exact (floor (log10 (abs x)))))

(define (decimal x digits)
  "Write X without an exponent, to at most so many significant DIGITS."
  (let ((written (format #f "~,vf" (max 1 (- digits 1 (if (zero? x) 0 (decade x)))) x)))
    (string-trim-right (string-trim-right written #\0) #\.)))

(define (plain-size? x)
  "Is X of a size to be written without an exponent?"
  (or (zero? x) (<= 2e-4 (abs x) 999999)))

(define (scientific x digits template)
  "Write X to so many DIGITS, with its mantissa and exponent in the format TEMPLATE."
  (let ((exponent (decade (* x (+ 1 (expt 10 (- digits)))))))
    (format #f template (decimal (/ x (expt 10. exponent)) digits) exponent)))

(define (short-number x)
  "Write X to about four significant digits."
  (if (plain-size? x) (decimal x 4) (scientific x 4 "~ae~a")))

(define* (round-number x #:optional (leads '(1 2 5)))
  "Return the least power of ten times one of LEADS that is about X, a positive number,
or more."
  (let ((unit (expt 10 (decade x))))
    (* unit (find (lambda (lead) (>= (* lead unit) (* 0.999 x))) (append leads '(10))))))

(define (data-range values log? margin)
  "Return the range of an axis for VALUES, widened at each end by MARGIN times its length.
It is never empty, even if VALUES is."
  (if log?
      (map exp (data-range (map log values) #f margin))
      (let* ((low (reduce min 0 values))
             (high (reduce max 1 values))
             (size (max (abs low) (abs high)))
             (extra (cond ((< size 1e-290) 1)
                          ((< (- high low) (* 1e-12 size)) (/ size 10))
                          (else (* margin (- high low))))))
        (list (- low extra) (+ high extra)))))

(define (round-range low high)
  "Return a range with round ends that holds LOW and HIGH."
  (match (data-range (list low high) #f 0)
    ((low high)
     (let ((step (round-number (/ (- high low) 10))))
       (list (* step (floor (+ (/ low step) 1e-6))) (* step (ceiling (- (/ high step) 1e-6))))))))

;;; Tics.  Each is a pair of a label and a value.

(define (text-width string)
  "Estimate the width of STRING in points, not counting marks for superscripts."
  (* 5.5 (string-length (string-delete (char-set #\^ #\{ #\}) string))))

(define (tics-width tics)
  "Estimate the width of the widest label among TICS."
  (fold max 0 (map (compose text-width car) tics)))

(define (labelled-tics values)
  "Return tics at VALUES, labelled in one manner and with the digits to tell them apart."
  (define plain? (plain-size? (fold max 0 (map abs values))))
  (define (label x digits)
    (string-map (lambda (char) (if (char=? char #\-) #\x2212 char))
                (if (or plain? (zero? x))
                    (decimal x digits)
                    (scientific x digits "~a\xd710^{~a}"))))
  (let try ((digits 4))
    (let ((labels (map (lambda (x) (label x digits)) values)))
      (if (or (= digits 15) (equal? labels (delete-duplicates labels)))
          (map cons labels values)
          (try (+ digits 1))))))

(define (linear-tics range length horizontal?)
  "Return round tics for an axis of LENGTH over RANGE, as many as leave room for their labels."
  (let try ((step (round-number (/ (extent range) (max 1 (/ length (if horizontal? 34 25)))))))
    (let* ((start (inexact->exact (ceiling (- (/ (first range) step) 1e-6))))
           (end (inexact->exact (floor (+ (/ (second range) step) 1e-6))))
           (tics (labelled-tics (iota (max 0 (- end start -1)) (* start step) step))))
      (if (and horizontal? (> end start)
               (< (* length (/ step (extent range))) (+ (tics-width tics) 14)))
          (try (round-number (* 3/2 step)))
          tics))))

(define (logarithmic-tics range)
  "Return tics for a logarithmic axis over RANGE: powers of ten, or more if it spans few."
  (define powers
    (match (map decade range) ((low high) (iota (- high low -1) low))))
  (define (within? x) (<= (first range) x (second range)))
  (define (marks leads)
    (filter within? (append-map (lambda (power) (map (lambda (x) (* x (expt 10 power))) leads))
                                powers)))
  (if (< (/ (second range) (first range)) 200)
      (match (find (lambda (marks) (> (length marks) 2))
                   (map marks '((1 2 5) (1 3/2 2 3 4 5 6 8))))
        (#f (linear-tics range 200 #t))
        (marks (labelled-tics marks)))
      (filter-map (lambda (power)
                    (and (within? (expt 10 power))
                         (zero? (modulo power (ceiling-quotient (length powers) 8)))
                         (cons (format #f "10^{~:[~;\u2212~]~a}" (negative? power) (abs power))
                               (expt 10 power))))
                  powers)))

;;; Commands

(define (set-tics axis tics)
  "Return the command that marks AXIS, such as \"x\", with TICS."
  (command "set" (string-append axis "tics (")
           (string-join (map (match-lambda
                               ((label . value)
                                (format #f "~a ~a" (text label) (exact->inexact value))))
                             tics)
                        ", ")
           ")"))

(define (set-range axis range)
  "Return the command that sets the RANGE of AXIS."
  (command "set" (string-append axis "range") "[" (first range) ":" (second range) "]"))

(define (set-axis axis range length log? label)
  "Return the commands for AXIS, of LENGTH, over RANGE and with LABEL."
  (list (command "unset logscale" axis)
        (set-range axis range)
        (set-label (string-append axis "label") label)
        (if log? (command "set logscale" axis) '())
        (set-tics axis (if log?
                           (logarithmic-tics range)
                           (linear-tics range length (string=? axis "x"))))))

(define (set-frame page-width page-height left bottom width height)
  "Return the commands that place the frame, and a colour bar to its right, on the page.
The bar is at least 60 high."
  (list (command "set lmargin at screen" (/ left page-width))
        (command "set rmargin at screen" (/ (+ left width) page-width))
        (command "set bmargin at screen" (/ bottom page-height))
        (command "set tmargin at screen" (/ (+ bottom height) page-height))
        (command "set colorbox user origin screen" (/ (+ left width 10) page-width) ","
                 (/ bottom page-height) "size screen" (/ 10 page-width) ","
                 (/ (max height 60) page-height))))

;; ColorBrewer's RdBu and YlOrRd (Cynthia Brewer), short of their darkest ends so that
;; black lines stand out.  Both suit colour-blind readers.
(define palettes
  '((diverging "2166ac" "4393c3" "92c5de" "d1e5f0" "ffffff" "fddbc7" "f4a582" "d6604d" "b2182b")
    (sequential "ffffe5" "ffeda0" "fed976" "feb24c" "fd8d3c" "fc4e2a" "e31a1c" "bd0026")))

(define (set-colours palette range tics label)
  "Return the commands for a colour bar with TICS and LABEL that spreads PALETTE,
diverging or sequential, over RANGE."
  (let ((colours (assq-ref palettes palette)))
    (list (command "set palette defined ("
                   (string-join (map (lambda (index colour) (format #f "~a '#~a'" index colour))
                                     (iota (length colours)) colours)
                                ", ")
                   ")")
          (set-range "cb" range)
          (set-tics "cb" tics)
          (set-label "cblabel" label))))
