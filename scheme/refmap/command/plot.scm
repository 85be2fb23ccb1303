;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap plot: the figure that suits a dataset, or the one that the options ask for.

(define-module (refmap command plot)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap command drawing)
  #:use-module (refmap command options)
  #:use-module (refmap io dataset)
  #:use-module (refmap plot)
  #:use-module (refmap plot phase)
  #:use-module (refmap plot snapshot)
  #:use-module (refmap plot table)
  #:export (main))

(define help
  (string-append "\
Usage: refmap plot FILE.nc [NAME=VALUE...] [OPTION...]
Draw a figure from a dataset with gnuplot, and print its name.  Without options,
a run gives its last vorticity field, a sweep its phase diagram, and a table of
errors the convergence of its first norm.  FILE.nc may be given by its folder.
NAME=VALUE picks one value of a swept parameter, or of any other dimension.

  --output FILE       a .png, .svg or .pdf; by default a PNG beside the dataset
" common-help "
A field:
  --time T            the frame nearest to this time, not the last
" field-help "
A probe's trace and spectrum:
  --probe NAME        the probe
  --coordinate x|y    which of its coordinates (y)
  --from T, --to T    the times for the spectrum (the second half)

A phase diagram, with Connell and Yue's curve if it is one of flags:
  --value NAME        the result to show in colour (amplitude)
  --x NAME, --y NAME  the parameters on the axes
  --range A:B         the ends of the colour scale
  --no-curve          leave out the curve
  --log-x, --log-y    logarithmic axes

Any other variable, such as kinetic_energy:
  --variable NAME     the variable
  --against NAME      the variable on the x axis (its first dimension)
  --log-x, --log-y    logarithmic axes; with both, slopes are fitted
"))

(define grammar
  `((time number) (probe value) (coordinate value) (from number) (to number)
    (value value) (no-curve flag) (variable value) (against value) (log-x flag) (log-y flag)
    ,@field-grammar ,@common-grammar))

(define log-options '((log-x #:log-x?) (log-y #:log-y?)))

(define (selection word)
  "Return the pair of a name and a value that WORD, NAME=VALUE, selects."
  (match (split-assignment word)
    (#f (usage-error "unexpected ~a; name the picture with --output" word))
    ((name . text) (cons name (or (false-if-exception (string->number text)) text)))))

(define (plot dataset where options)
  "Draw the figure of DATASET that WHERE and OPTIONS ask for.  Return the exit status."
  (define (option name) (assq-ref options name))
  (define (has? name) (has-variable? dataset name))
  (define (output subject)
    (default-output dataset
      (format #f "~a~:{-~a=~a~}" subject (map (lambda (pick) (list (car pick) (cdr pick))) where))
      "png"))
  (define (refuse-selection what)
    (when (pair? where)
      (usage-error "~a=VALUE does not apply to ~a; see `refmap plot --help'" (caar where) what)))

  (define (draw-field)
    (refuse-selection "a field")
    (draw "a field" plot-field
          (output (format #f "~a~@[-t~a~]" (or (option 'field) 'field)
                          (and=> (option 'time) cell->string)))
          (list dataset) options `((time #:time) ,@field-options)))

  (define (draw-probe)
    (refuse-selection "a probe")
    (draw "a probe" plot-probe
          (output (format #f "~a-~a" (or (option 'probe) 'probe) (or (option 'coordinate) 'y)))
          (list dataset) options
          `((probe #:name) (from #:from) (to #:to)
            (coordinate #:coordinate ,(lambda (_ text) (string->symbol text))))))

  (define (draw-variable name . keywords)
    (draw "a curve" plot-variable (output name) `(,dataset ,name #:where ,where ,@keywords)
          (remove (lambda (option) (memq (car option) '(variable value))) options)
          `((against #:against) ,@log-options)))

  (define (draw-table value)
    (cond ((and (string-contains (symbol->string value) "error") (not (has? 'run-status)))
           (if (and (has? 'norm) (not (assq 'norm where)))
               (plot dataset (acons 'norm (first (dataset-list dataset 'norm)) where) options)
               (draw-variable value #:log-x? #t #:log-y? #t)))
          ((or (option 'x) (option 'y) (> (length (sweep-parameters dataset value where)) 1))
           (draw "a phase diagram" plot-phase-diagram (output value)
                 (list dataset #:where where) options
                 `((value #:value) (x #:x) (y #:y) (range #:range ,range-option)
                   (no-curve #:curves ,(const '())) ,@log-options)))
          (else (match (sweep-parameters dataset value where)
                  ((parameter) (draw-variable value #:against parameter))
                  (() (draw-variable value))))))

  (cond ((equal? (dataset-attribute dataset 'refmap-format) "checkpoint")
         (fail #f "~a is a checkpoint, not a dataset" dataset))
        ((option 'variable) => draw-variable)
        ((or (option 'probe) (option 'coordinate)) (draw-probe))
        ((or (option 'field) (and (has? 'time) (pair? (stored-fields dataset)))) (draw-field))
        ((has? 'probe-name) (draw-probe))
        ((and (has? 'time) (has? 'kinetic-energy)) (draw-variable 'kinetic-energy))
        ((option 'value) => (lambda (name) (draw-table (check-variable #f dataset name))))
        ((sweep-result dataset) => draw-table)
        (else (fail #f "~a holds nothing to draw: no field, probe, series or swept result"
                    dataset))))

(define (main arguments)
  "Draw the figure that ARGUMENTS describe.  Return the exit status."
  (define-values (options words) (parse-options arguments grammar))
  (match (cons (assq-ref options 'help) words)
    ((#t . _) (display help) 0)
    ((#f) (usage-error "plot needs a dataset, such as runs/flag-001/flag.nc"))
    ((#f name . selections) (plot (find-dataset name) (map selection selections) options))))
