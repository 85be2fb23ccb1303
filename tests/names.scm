;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Names that users give stay distinct in a dataset, and find their own values again.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap io netcdf)
             (tests experiment-support)
             (tests support))

(define (scalar file name)
  (inexact->exact (array-ref (dataset-ref file name))))

(define (without-output thunk)
  (with-output-to-string thunk))

;; Among them the ohm and angstrom signs and an e with its accent apart, which NetCDF respells.
(define awkward
  '("u+" "u-" "u*" "u'" "U+" "+u" "-u" "a/b" "a b" "a.b" "a-b" "a%2Fb" "<" ">" "x " "x?"
    "\u2126" "\u212b" "e\u0301" "e\u0300" "\u00b5" "\u03bc" "m\u00b2" "m\u00b3"))

(define numbers (iota (length awkward)))

(test-group "in a table"
  (with-temporary-folder
   (write-dataset "t.nc" (map (lambda (name k) (list name '() k)) awkward numbers)
                  #:attributes (map cons awkward numbers))
   (test-equal "each variable is found by its name" numbers
               (map (lambda (name) (scalar "t.nc" name)) awkward))
   (test-equal "and by its spelling in the file" numbers
               (map (lambda (name) (scalar "t.nc" name)) (dataset-variables "t.nc")))
   (test-equal "so is each attribute" numbers
               (map (lambda (name) (dataset-attribute "t.nc" name)) awkward))
   (test-equal "an omega finds the ohm sign" (scalar "t.nc" "\u2126") (scalar "t.nc" "\u03a9"))
   (test-error-message "so the two cannot stand together" "two variables"
                       (write-dataset "o.nc" '(("\u2126" () 1) ("\u03a9" () 2))))
   (write-dataset "d.nc" '((k+ (k+) (1 2)) (k- (k-) (1 2 3)) (a (k+ k-) ((1 2 3) (4 5 6)))))
   (test-equal "dimensions stay apart" '(("k+" . 2) ("k-" . 3)) (dataset-dimensions "d.nc" 'a))
   (write-dataset "l.nc" '((word () "abc") (word-length (word-length) (1 2))))
   (test-equal "text leaves a name alone that it would use" "abc" (dataset-ref "l.nc" 'word))))

(test-group "a name without a rival"
  (with-temporary-folder
   (write-dataset "t.nc" '((lift/drag () 1) (u+ () 2) (v- () 3)))
   (test-equal "is plain" '("lift_drag" "u_" "v_") (dataset-variables "t.nc"))
   (test-equal "and is found in any spelling" '(1 1 1 2 2 3)
               (map (lambda (name) (scalar "t.nc" name)) '(lift/drag lift-drag lift_drag u+ u_ v-)))
   (for-each (lambda (name)
               (test-error-message "but not by another name" "no variable" (scalar "t.nc" name)))
             '(u- v+ lift*drag))
   (create-netcdf (write-file "old.nc" "") '() '(("u_" double ()) ("e_" double ())) '()
                  (lambda (id) (netcdf-write id "u_" #f64(1)) (netcdf-write id "e_" #f64(2))))
   (test-equal "even in a file that does not keep given names" '(1 2)
               (map (lambda (name) (scalar "old.nc" name)) '("u+" "e\u0301")))))

(test-group "results"
  (with-temporary-folder
   (run! (small-simulation) #:until 0 #:output "a.nc" #:fields '())
   (without-output (lambda () (for-each report! awkward numbers)))
   (test-equal "stay distinct" numbers (map (lambda (name) (scalar "a.nc" name)) awkward))
   (without-output
    (lambda () (for-each report! '(solid-x result-solid-x a a-index) '(1 2 (3 4) (5)))))
   (test-equal "and hide nothing else" '((1 1) 2 1 #f64(3 4) #f64(5))
               (list (array-dimensions (dataset-ref "a.nc" 'solid-x))
                     (scalar "a.nc" 'result-solid-x) (scalar "a.nc" 'result-result-solid-x)
                     (dataset-ref "a.nc" 'a) (dataset-ref "a.nc" 'a-index)))
   (test-error-message "one name in two spellings is refused" '("a-index" "a_index")
                       (without-output (lambda () (report! 'a_index 1))))))

(test-group "a sweep"
  (with-temporary-folder
   (write-file "e.scm" "(define-param k+ 1) (define-param k- 2)
(report! 'u+ (+ k+ k-)) (report! 'u- (- k+ k-)) (report! '\u2126 k+)
(write-dataset \"t.nc\" '())")
   (test-command "runs" 0 "" (refmap "sweep" "e.scm" "k+=5,7" "k-=1" "--output" "s"))
   (test-equal "gathers each result" '(#f64(6 8) #f64(4 6) #f64(5 7))
               (map (lambda (name) (dataset-ref "s/sweep.nc" name)) '("u+" "u-" "\u2126")))
   (test-equal "records each parameter" '(5 1)
               (let ((point (in-vicinity "s" (array-ref (dataset-ref "s/sweep.nc" 'run-folder) 0))))
                 (map (lambda (name) (dataset-attribute (in-vicinity point "t.nc") name))
                      '(parameter-k+ parameter-k-))))))

(test-group-if (program-available? "gnuplot") "a picture"
  (with-temporary-folder
   (write-dataset "t.nc" '((t* (t*) (1 2)) (on? (on?) (0 1)) (lift/drag (t* on?) ((1 2) (3 4)))))
   (plot-variable "p.svg" "t.nc" 'lift/drag #:where '((on? . 1)))
   (test-contains "is labelled with the given names" '("lift/drag" "t*") (read-file "p.svg"))))
