;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A sweep over ever finer grids, and the limit of each result.

(define-module (refmap sweep refinement)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap analysis extrapolation)
  #:use-module (refmap base check)
  #:use-module (refmap io dataset)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep plan)
  #:export (converge
            ;; For the command.
            refined-parameter
            extrapolate-outcomes))

(define (refined-parameter plan)
  "Return the parameter that PLAN varies, or raise a usage error unless it may count cells."
  (match (plan-axes plan)
    (() (usage-error "give one parameter that counts cells three or more values, such as \
resolution=32,48,72"))
    (((name . points))
     (for-each (match-lambda
                 (((_ . count) . _)
                  (unless (and (finite-real? count) (>= count 1))
                    (usage-error "~a must count cells, and cannot be ~a" name count))))
               points)
     name)
    (axes (usage-error "only the parameter that counts cells may have several values, but ~a do"
                       (string-join (map (compose symbol->string car) axes) " and ")))))

;; A list of up to so many numbers is a vector, whose parts converge one by one.
(define most-parts 4)

(define (split-vectors results)
  "Return the alist RESULTS with each short list NAME replaced by NAME-1, NAME-2 and so on."
  (append-map (match-lambda
                ((name . (? list? parts))
                 (if (<= (length parts) most-parts)
                     (map (lambda (part index)
                            (cons (string->symbol (simple-format #f "~a-~a" name index)) part))
                          parts (iota (length parts) 1))
                     `((,name . ,(simple-format #f "~a numbers" (length parts))))))
                (result (list result)))
              results))

(define (write-extrapolations file parameter extrapolations)
  (define (number x) (if (real? x) x +nan.0))
  (define (column name read doc)
    `(,name (result) ,(map (compose read cdr) extrapolations) (long_name . ,doc)))
  (write-dataset
   file
   `((result (result) ,(map (compose symbol->string car) extrapolations))
     (cells (cells) ,(extrapolation-cells (cdar extrapolations))
            (long_name . ,(symbol->string parameter)))
     (value (result cells)
            ,(map (lambda (entry) (map number (extrapolation-results (cdr entry)))) extrapolations)
            (long_name . "result on each grid"))
     ,(column 'verdict (compose symbol->string extrapolation-verdict) "what the grids show")
     ,(column 'limit (compose number extrapolation-value) "result on an infinitely fine grid")
     ,(column 'uncertainty (compose number extrapolation-uncertainty) "uncertainty of the limit")
     ,(column 'order (compose number extrapolation-order) "observed order of convergence"))
   #:overwrite? #t))

(define (extrapolate-outcomes plan outcomes folder)
  "Return an alist from each result in OUTCOMES, those of PLAN, to its extrapolation, and write
these to converge.nc in FOLDER.  A run that did not report a result has `missing' for it."
  (let* ((parameter (refined-parameter plan))
         (cells (map (lambda (point) (assq-ref point parameter)) (plan-points plan)))
         (runs (map (match-lambda (('done results) (split-vectors results)) (_ '())) outcomes))
         (extrapolations
          (map (lambda (name)
                 (cons name
                       (extrapolate cells
                                    (map (lambda (results)
                                           (match (assq name results) ((_ . x) x) (#f 'missing)))
                                         runs))))
               (delete-duplicates (map car (concatenate runs))))))
    (when (pair? extrapolations)
      (write-extrapolations (in-vicinity folder "converge.nc") parameter extrapolations))
    extrapolations))

(define/keywords (converge experiment parameters
                           #:key output jobs (threads 1) overwrite? slurm? (sbatch-options '()))
  "Run EXPERIMENT on ever finer grids, and return an alist from the name of each result to its
extrapolation; see extrapolate.  Of PARAMETERS, such as '((resolution 32 48 72) (until . 20)), the
one with several values must count cells.  The folder #:output gets the runs, sweep.nc, and the
limits in converge.nc.  The same call again resumes, and may add grids.  The other keywords are
as for sweep."
  (call-with-values
      (lambda ()
        (complete-sweep 'converge experiment parameters #:check-plan refined-parameter
                        #:output output #:jobs jobs #:threads threads #:overwrite? overwrite?
                        #:slurm? slurm? #:sbatch-options sbatch-options))
    extrapolate-outcomes))
