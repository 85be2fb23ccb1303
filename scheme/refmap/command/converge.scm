;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap converge

(define-module (refmap command converge)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap analysis extrapolation)
  #:use-module (refmap base check)
  #:use-module (refmap command options)
  #:use-module (refmap command sweeping)
  #:use-module (refmap plot limits)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep refinement)
  #:export (main))

(define help (string-append "\
Usage: refmap converge EXPERIMENT CELLS=A,B,C... [NAME=VALUE...] --output DIR [OPTION...]
Sweep EXPERIMENT over CELLS, a parameter that counts cells, as in

  refmap converge flag resolution=32,48,72 every=0 --output grids

For each numeric result, print its limit on an infinitely fine grid, an uncertainty
and the observed order, or say that the grids show no convergence.  The same goes to
DIR/converge.nc, and is drawn as DIR/converge.png.  The three finest grids give the
limit, and a fourth checks it.  Their ratios need not be equal; 1.3 to 2 serves best.
On a focused grid, #:growth is that of the coarsest, and the others take a root of it.

" sweep-options-help "
The same command again skips finished grids and resumes the rest.  It may add grids,
or raise `until'.  After --slurm without --wait, repeat it to see the limits.
The exit status tells whether the runs finished, not whether they converge.
"))

(define (show-limits extrapolations parameter folder)
  "Print EXTRAPOLATIONS over PARAMETER, and draw them in FOLDER."
  (let ((width (fold max 0 (map (compose string-length symbol->string car) extrapolations))))
    (for-each (match-lambda
                ((name . extrapolation)
                 (format #t "~va  ~a~%" width name (describe-extrapolation extrapolation))))
              extrapolations))
  (when (pair? (drawable-extrapolations extrapolations))
    (plot-extrapolations (in-vicinity folder "converge.png") extrapolations
                         #:x-label (symbol->string parameter) #:overwrite? #t)))

(define (main arguments)
  "Carry out `refmap converge' with the strings ARGUMENTS, and return the exit status."
  (define-values (options words) (parse-options arguments sweep-grammar))
  (cond ((assq-ref options 'help) (display help) 0)
        ((null? words) (usage-error "which experiment?  See `refmap converge --help'"))
        (else
         (call-with-values (lambda () (carry-out-words words options coarsest-grid))
           (lambda (status plan outcomes)
             (if (positive? (count-outcomes 'unfinished outcomes))
                 (display "Repeat the command for the limits.\n")
                 (match (extrapolate-outcomes plan outcomes (sweep-folder options))
                   (() (display "No run reported a result; see report! in the reference.\n"))
                   (extrapolations
                    (show-limits extrapolations (refined-parameter plan) (sweep-folder options)))))
             status)))))
