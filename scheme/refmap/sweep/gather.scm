;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; sweep.nc: the results of all points, on one dimension for each axis of the plan.

(define-module (refmap sweep gather)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap experiment program)
  #:use-module (refmap io dataset)
  #:use-module ((refmap io names) #:select (same-name?))
  #:use-module (refmap experiment parameters)
  #:use-module (refmap sweep plan)
  #:use-module (refmap sweep study)
  #:export (results-file
            gather-results))

(define (results-file study)
  "Return the name of the dataset in which the results of STUDY gather."
  (study-file study "sweep.nc"))

(define (nest items lengths)
  "Turn the list ITEMS into lists nested to LENGTHS, the last varying fastest."
  (match lengths
    (() (first items))
    ((count . inner)
     (let ((size (quotient (length items) count)))
       (unfold null? (lambda (items) (nest (take items size) inner))
               (lambda (items) (drop items size))
               items)))))

(define missing (list 'missing))

(define (variable name dimensions items . attributes)
  "Return the variable NAME for write-dataset.  ITEMS, in which some may be missing, fill
DIMENSIONS, an alist of lengths.  Lists of numbers get one dimension more."
  (define (absent? item) (eq? item missing))
  (define (all-present? valid?)
    ;; Beside numbers, #f says that there is no answer.
    (and (any valid? items)
         (every (lambda (item) (or (absent? item) (not item) (valid? item))) items)))
  (define (numbers? item) (and (pair? item) (list? item) (every real? item)))
  (define (described dimension-names items)
    `(,name ,dimension-names ,(nest items (map cdr dimensions)) ,@attributes))
  (cond ((all-present? real?)
         (described (map car dimensions) (map (lambda (x) (if (real? x) x +nan.0)) items)))
        ((all-present? numbers?)
         (let* ((lists (map (lambda (item) (if (numbers? item) item '())) items))
                (width (reduce max 0 (map length lists))))
           (described `(,@(map car dimensions) ,(symbol-append name '-index))
                      (map (lambda (xs) (append xs (make-list (- width (length xs)) +nan.0)))
                           lists))))
        (else (described (map car dimensions)
                         (map (lambda (item) (if (absent? item) "" (parameter->text item)))
                              items)))))

(define (parameter-variables experiment plan)
  "Return the coordinates of PLAN, the columns of its table and its fixed parameters."
  (define (described name dimensions values)
    (apply variable name dimensions
           (map (lambda (value) (if (real? value) value (parameter->text value))) values)
           (match (assq name (experiment-parameters experiment))
             ((_ _ (? (negate string-null?) doc)) `((long_name . ,doc)))
             (_ '()))))
  (append (append-map (match-lambda
                        ((dimension . points)
                         (map (match-lambda
                                ((name . _)
                                 (described name (acons dimension (length points) '())
                                            (map (lambda (point) (assq-ref point name)) points))))
                              (first points))))
                      (plan-axes plan))
          (map (match-lambda ((name . value) (described name '() (list value))))
               (plan-fixed plan))))

(define (unused-name name taken)
  "Return NAME, lengthened until in a file it differs from all the names TAKEN."
  (if (member name taken same-name?)
      (unused-name (symbol-append name '-result) taken)
      name))

(define (gather-results study plan)
  "Write the results so far of STUDY, whose points PLAN gives, and return the outcome of
each point."
  (let* ((experiment (study-experiment study))
         (points (plan-points plan))
         (outcomes (map (lambda (point) (point-outcome study point)) points))
         (results (map (match-lambda (('done results) results) (_ '())) outcomes))
         (dimensions (map (match-lambda ((name . points) (cons name (length points))))
                          (plan-axes plan))))
    (define (add-result name variables)
      (append variables
              (list (variable (unused-name name (map car (append dimensions variables))) dimensions
                              (map (lambda (results)
                                     (match (assq name results) ((_ . x) x) (#f missing)))
                                   results)))))
    (write-dataset
     (results-file study)
     (fold add-result
           (append (parameter-variables experiment plan)
                   (list (variable 'run-status dimensions (map car outcomes)
                                   '(long_name . "done, failed or unfinished"))
                         (variable 'run-error dimensions
                                   (map (match-lambda (('failed why) why) (_ "")) outcomes)
                                   '(long_name . "why the run failed"))
                         (variable 'run-folder dimensions
                                   (map (lambda (point) (point-name study point)) points)
                                   '(long_name . "folder of the run, relative to this file"))))
           (reverse (fold (lambda (results names) (apply lset-adjoin eq? names (map car results)))
                          '() results)))
     #:attributes `((swept_experiment . ,(experiment-name experiment))
                    (swept_experiment_text . ,(experiment-text experiment)))
     #:overwrite? #t)
    outcomes))
