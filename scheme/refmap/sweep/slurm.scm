;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Running the points of a sweep as Slurm job arrays.
;;;
;;; Each task is `refmap sweep --output FOLDER --point N,...', which finds its parameters
;;; in the sweep's record.  So a script holds only numbers and three quoted names,
;;; and no parameter ever passes through a shell.

(define-module (refmap sweep slurm)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base errors)
  #:use-module (refmap base files)
  #:use-module (refmap experiment program)
  #:use-module (refmap io progress)
  #:use-module (refmap sweep local)
  #:use-module (refmap sweep scheduler)
  #:use-module (refmap sweep study)
  #:export (active-jobs
            submit-points))

;;; The jobs of a sweep

(define (jobs-file study)
  (study-file study "slurm" "jobs.record"))

(define (record-jobs study jobs)
  (apply write-record (jobs-file study) 'refmap-jobs (number->string (getuid)) jobs))

(define (ask-patiently question patience)
  "Return the answer of the thunk QUESTION, which is asked again while it fails, for up to PATIENCE
seconds.  A busy or restarting controller fails now and then, and its jobs go on regardless."
  (let try ((pause 1/4) (waited 0))
    (with-exception-handler
        (lambda (exception)
          (let ((cause (describe-exception exception)))
            (when (>= waited patience)
              (fail #f "~a~%The sweep's jobs may still be running; try the same command later."
                    cause))
            (when (zero? waited)
              (clear-progress!)
              (warn-user 'sweep "~a; trying again" cause)))
          (usleep (* pause 1000000))
          (try (min 30 (* 2 pause)) (+ waited pause)))
      question
      #:unwind? #t #:unwind-for-type 'refmap-error)))

(define (active-jobs study patient?)
  "List the job arrays of STUDY that wait or run.  If Slurm does not answer, go on asking for an
hour if PATIENT?, and otherwise for a moment."
  (match (and (queue-visible?) (read-record (jobs-file study) 'refmap-jobs))
    (((? string? user) . jobs)
     (let ((active (ask-patiently (lambda () (queued-jobs user jobs)) (if patient? 3600 1))))
       ;; Once they have ended, the sweep no longer needs Slurm.
       (when (null? active)
         (remove-file (jobs-file study)))
       active))
    (_ '())))

;;; One array.  A task is a list of the numbers of points.

(define (shell-quote text)
  (string-append "'" (string-join (string-split text #\') "'\\''") "'"))

(define (pattern-quote name)
  "Protect NAME in one of sbatch's file patterns.  A backslash turns every % off, so the
tasks in such a folder share one log."
  (let ((special (if (string-index name #\\) #\\ #\%)))
    (string-join (string-split name special) (string special special))))

(define (array-script study tasks threads)
  "Return the script whose tasks 0, 1, ... are the TASKS of STUDY."
  (simple-format #f "\
#!/bin/sh
# Written by refmap sweep.  Each task of the job array runs the points in one of these words.
set -- ~a
shift \"$SLURM_ARRAY_TASK_ID\"
cd ~a || exit 1
exec ~a sweep --output ~a --threads ~a --point \"$1\"~%"
                 (string-join (map (lambda (task) (string-join (map number->string task) ","))
                                   tasks))
                 (shell-quote (getcwd))
                 (shell-quote (refmap-command))
                 (shell-quote (absolute-file-name (study-folder study)))
                 threads))

(define (submit-array study tasks threads options)
  "Submit the TASKS of STUDY with the sbatch OPTIONS, and return what submit-job does."
  (let* ((folder (absolute-file-name (study-file study "slurm")))
         (script (in-vicinity folder (simple-format #f "from-point-~a.sh" (caar tasks)))))
    (write-text script (array-script study tasks threads))
    (submit-job `("--nodes=1" "--ntasks=1"
                  ,(simple-format #f "--cpus-per-task=~a" threads)
                  ,(string-append "--job-name=refmap-" (experiment-name (study-experiment study)))
                  ,(string-append "--output=" (pattern-quote folder) "/%A_%a.log")
                  "--open-mode=append"
                  ,@options)
                script)))

;;; A whole sweep

(define (submit-tasks study tasks largest-array jobs threads options)
  "Submit TASKS in arrays of at most LARGEST-ARRAY, until sbatch refuses one.  Return two values:
the arrays that it took, and its complaint or #f."
  (define throttle (if jobs (simple-format #f "%~a" jobs) ""))
  (define (following previous)
    ;; Slurm throttles each array alone, so throttled ones must take turns.
    `(,@(cluster-options previous)
      ,@(if jobs (list (string-append "--dependency=afterany:" (job-number previous))) '())))
  (let next ((tasks tasks) (arrays '()))
    (define count (min largest-array (length tasks)))
    (define array-options
      `(,@options ,@(if (null? arrays) '() (following (first arrays)))
                  ,(simple-format #f "--array=0-~a~a" (- count 1) throttle)))
    (if (null? tasks)
        (values (reverse arrays) #f)
        (call-with-values (lambda () (submit-array study (take tasks count) threads array-options))
          (lambda (array complaint)
            (cond (array (record-jobs study (reverse (cons array arrays)))
                         (next (drop tasks count) (cons array arrays)))
                  (else (values (reverse arrays) complaint))))))))

(define (deal numbers most)
  "Share NUMBERS among the fewest tasks of at MOST so many.  Neighbouring points tend to cost
alike, so they are dealt like cards."
  (let ((tasks (make-vector (ceiling-quotient (length numbers) most) '())))
    (for-each (lambda (number place)
                (let ((k (modulo place (vector-length tasks))))
                  (vector-set! tasks k (cons number (vector-ref tasks k)))))
              numbers (iota (length numbers)))
    (map reverse (vector->list tasks))))

(define (with-time-for points options)
  "Return OPTIONS with their time limit, which is for one point, raised to that of so many POINTS
as far as the partition allows."
  (match (and (> points 1) (time-limit options))
    (#f options)
    (one (let* ((all (* points one))
                (allowed (min all (or (longest-time options) all))))
           (if (> allowed one)
               (append options (list (simple-format #f "--time=~a" allowed)))
               options)))))

(define (submit-points study numbers jobs threads options)
  "Submit the points NUMBERS of STUDY, with THREADS each and the sbatch OPTIONS, in as many tasks
and as few arrays as the cluster allows.  Unless JOBS is #f, only so many run at once.  Return the
arrays.

How many jobs a user may submit depends on the account, the partition, the QOS and what is queued
already, so it is found by trying."
  (define-values (largest-array most-jobs) (cluster-limits options))
  (define total (length numbers))
  ;; Half of the controller's table of jobs is left to others.
  (define least (ceiling-quotient (* 2 total) most-jobs))
  (make-folders (study-file study "slurm"))
  (let try ((most least) (longer? #t))
    (let* ((tasks (deal numbers most))
           (points (length (first tasks)))
           (task-options (if longer? (with-time-for points options) options)))
      (define-values (arrays complaint)
        (submit-tasks study tasks largest-array jobs threads task-options))
      (cond ((not complaint)
             (when (> points 1)
               (notify "the cluster limits the number of jobs, so each task runs up to ~a points \
in turn, within ~a" points (match (time-limit task-options)
                               (#f "one time limit")
                               (minutes (simple-format #f "~a minutes" minutes)))))
             arrays)
            ((and (too-many-jobs? complaint) (< points total))
             (for-each cancel-job arrays)
             (try (if (null? arrays)
                      (ceiling (* 3/2 most))
                      (ceiling-quotient total (* (length arrays) largest-array)))
                  longer?))
            ;; The longer time may be what was refused.
            ((and (null? arrays) (not (eq? task-options options))) (try least #f))
            (else (fail #f "sbatch failed: ~a" complaint))))))
