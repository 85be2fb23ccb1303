;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A sweep over ever finer grids, and the limit of each result.
;;;
;;; The parameter refines only the focus of a focused grid.  So each run is also told how many times
;;; finer than the coarsest its grid is, and make-grid takes that root of the growth.

(define-module (refmap sweep refinement)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap analysis extrapolation)
  #:use-module (refmap base check)
  #:use-module (refmap io dataset)
  #:use-module (refmap run status-file)
  #:use-module (refmap run stored-setups)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep plan)
  #:use-module (refmap sweep study)
  #:export (converge
            ;; For the command.
            refined-parameter
            coarsest-grid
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

(define (plan-cells plan)
  (map (lambda (point) (assq-ref point (refined-parameter plan))) (plan-points plan)))

(define (coarsest-grid plan)
  "Return the refined-parameter of PLAN, paired with its least value."
  (cons (refined-parameter plan) (apply min (plan-cells plan))))

(define (focused-run? folder)
  "Had the run in FOLDER a focused grid?  If it has left no set-up, its program must tell."
  (match (remove null? (map (compose stored-setup stored-attributes) (simulation-files folder)))
    (() (string-contains (assq-ref (read-run-record folder) 'text) "#:focus"))
    (setups (any (lambda (setup) (assoc "grid growth" setup)) setups))))

(define (unrefined? plan outcomes folder)
  "Have the finished runs of PLAN in FOLDER stretched cells that were not refined with the rest?
That is so of runs that were begun by a sweep, or by an earlier release."
  (let* ((study (plan-study folder #f plan))
         (runs (filter-map (lambda (point cells outcome)
                             (and (eq? (car outcome) 'done) (cons (point-file study point) cells)))
                           (plan-points plan) (plan-cells plan) outcomes))
         (scales (map (match-lambda ((run . cells) (/ (run-refinement run) cells))) runs)))
    (and (any (lambda (scale) (> (abs (- (/ scale (first scales)) 1)) 1e-9)) scales)
         (any (compose focused-run? car) runs))))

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

(define (result-named name)
  (lambda (results) (match (assq name results) ((_ . x) x) (#f 'missing))))

(define (extrapolate-outcomes plan outcomes folder)
  "Return an alist from each result in OUTCOMES, those of PLAN, to its extrapolation, and write
these to converge.nc in FOLDER.  A run that did not report a result has `missing' for it."
  (let* ((parameter (refined-parameter plan))
         (cells (plan-cells plan))
         (unrefined? (unrefined? plan outcomes folder))
         (runs (map (match-lambda (('done results) (split-vectors results)) (_ '())) outcomes))
         (extrapolations
          (map (lambda (name)
                 (let ((found (extrapolate cells (map (result-named name) runs))))
                   (cons name (if unrefined? (with-unrefined-cells found) found))))
               (delete-duplicates (map car (concatenate runs))))))
    (when unrefined?
      (warn-user 'converge "the runs in ~a refine only the focus of their grids, and so give no \
limit; choose another folder, or start afresh with --force (#:overwrite? #t)" folder))
    (when (pair? extrapolations)
      (write-extrapolations (in-vicinity folder "converge.nc") parameter extrapolations))
    extrapolations))

(define/keywords (converge experiment parameters
                           #:key output jobs (threads 1) overwrite? slurm? (sbatch-options '()))
  "Run EXPERIMENT on ever finer grids, and return an alist from the name of each result to its
extrapolation; see extrapolate.  Of PARAMETERS, such as '((resolution 32 48 72) (until . 20)), the
one with several values must count cells.  The folder #:output gets the runs, sweep.nc, and the
limits in converge.nc.  The same call again resumes, and may add grids.  The other keywords are
as for sweep.

The cells outside a focus are refined too: a grid r times as fine as the coarsest takes the rth
root of the #:growth that the experiment gives to make-grid."
  (call-with-values
      (lambda ()
        (complete-sweep 'converge experiment parameters #:check-plan coarsest-grid
                        #:output output #:jobs jobs #:threads threads #:overwrite? overwrite?
                        #:slurm? slurm? #:sbatch-options sbatch-options))
    extrapolate-outcomes))
