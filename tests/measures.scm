;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The bounds and areas in a dataset, and the manual's recipe for a mean.

(use-modules (ice-9 match)
             (ice-9 regex)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests support))

(define (jet)
  "Return a jet on a grid that is focused on it.  The mean of u is the square root of pi over 20."
  (make-simulation (make-grid #:x '(0 3) #:y '(-2 2) #:cells '(48 160) #:focus '(1 -0.5 1.5 0.5)
                              #:growth 1.2)
                   #:viscosity 1e-3 #:velocity (lambda (_x y) (list (exp (* -25 y y)) 0))))

(define true-mean (/ (sqrt (acos -1)) 20))

(define (values-of name . options)
  (concatenate (array->list (apply dataset-ref "jet.nc" name options))))

(define (named-by attribute variable)
  (last (string-tokenize (dataset-attribute "jet.nc" attribute #:variable variable))))

(define recipe
  (match:substring (string-match "flag.u.weighted[^\n]*\nflag.pressure.weighted[^\n]*"
                                 (string-filter char-set:ascii
                                                (read-file (source-file "doc/datasets.md"))))))

(with-temporary-folder
 (let ((sim (jet)))
   (run! sim #:until 0.01 #:output "jet.nc" #:fields '(u pressure))
   (match-let (((x-nodes y-nodes) (grid-nodes (simulation-grid sim)))
               ((xs _) (grid-centres (simulation-grid sim))))
     (test-close "cells are bounded by nodes"
                 (list (zip x-nodes (cdr x-nodes)) (zip y-nodes (cdr y-nodes)))
                 (map (lambda (axis) (values-of (named-by 'bounds axis))) '(x y)) #:absolute 1e-14)
     (test-close "and nodes by centres and the domain's ends" (zip (cons 0 xs) (append xs '(3)))
                 (values-of (named-by 'bounds 'x-node)) #:absolute 1e-14))
   (test-close "each field's areas fill the domain" '(12 12)
               (map (lambda (field) (reduce + 0 (values-of (named-by 'cell-measures field))))
                    '(u pressure))
               #:relative 1e-13)
   (test-close "and weigh a field as the engine does" (first (momentum sim))
               (reduce + 0 (map * (values-of 'u #:frame -1) (values-of 'grid-cell-area)))
               #:relative 1e-12))

 (let ((python (python-with "xarray")))
   (test-group-if python "in xarray"
     (test-close "the manual's recipe gives the true means" (list true-mean 0)
                 (call-with-input-string
                     (command-output
                      (run-command (list python "-W" "error::UserWarning" "-c" "
import sys, xarray
flag = xarray.open_dataset('jet.nc', decode_coords='all')
print('(', *[float(eval(line)[-1]) for line in sys.argv[1].splitlines()], ')')" recipe)))
                   read)
                 #:absolute 1e-5)))

 (run! (jet) #:until 0.01 #:output "series.nc" #:fields '())
 (test-equal "a dataset without fields has no areas, and names no bounds" '(#f #f)
   (list (member "grid_cell_area" (dataset-variables "series.nc"))
         (dataset-attribute "series.nc" 'bounds #:variable 'x))))
