;;; Running the points of a sweep as Slurm job arrays.
;;;
;;; Each task is `refmap sweep --output FOLDER --point N', which finds its parameters
;;; in the sweep's record.  So a script holds only numbers and three quoted names,
;;; and no parameter ever passes through a shell.

(define-module (refmap sweep slurm)
  #:use-module (ice-9 match)
  #:use-module (ice-9 popen)
  #:use-module (ice-9 regex)
  #:use-module (ice-9 textual-ports)
  #:use-module (srfi srfi-1)
  #:use-module (refmap check)
  #:use-module (refmap experiment)
  #:use-module (refmap files)
  #:use-module (refmap sweep local)
  #:use-module (refmap sweep study)
  #:export (check-slurm
            active-jobs
            submit-points))

(define (available? program)
  (search-path (parse-path (getenv "PATH")) program))

(define (check-slurm)
  "Fail unless Slurm's commands are at hand."
  (and=> (find (negate available?) '("sbatch" "squeue" "scontrol"))
         (lambda (program)
           (fail #f "Slurm's ~a is not on the PATH; submit from a cluster's login node, \
or leave out --slurm" program))))

(define (slurm program . arguments)
  "Run the Slurm PROGRAM with ARGUMENTS and return its output, or fail with its complaint."
  (call-with-port (tmpfile)
    (lambda (errors)
      (let* ((pipe (with-error-to-port errors
                     (lambda () (apply open-pipe* OPEN_READ program arguments))))
             (output (get-string-all pipe)))
        (unless (eqv? 0 (status:exit-val (close-pipe pipe)))
          (seek errors 0 SEEK_SET)
          (fail #f "~a failed: ~a" program (string-trim-right (get-string-all errors))))
        output))))

(define (largest-array)
  "Return how many tasks a job array may have on this cluster."
  (let* ((settings (slurm "scontrol" "show" "config"))
         (limits (filter-map (lambda (pattern)
                               (and=> (string-match pattern settings)
                                      (lambda (found) (string->number (match:substring found 1)))))
                             '("MaxArraySize *= *([0-9]+)" "max_array_tasks=([0-9]+)"))))
    (match (reduce min 1001 limits)     ;Slurm's default
      (0 (fail #f "this cluster has job arrays turned off (MaxArraySize = 0)"))
      (limit limit))))

;;; The jobs of a sweep

(define (jobs-file study)
  (study-file study "slurm" "jobs.record"))

(define (active-jobs study)
  "List the numbers, as strings, of the job arrays of STUDY that wait or run."
  (match (read-record (jobs-file study) 'refmap-jobs)
    (((? string? user) . jobs)
     (let ((active (if (available? "squeue")
                       (lset-intersection
                        string=? jobs
                        (string-tokenize (slurm "squeue" "--noheader" "--all" "--format=%F"
                                                (string-append "--user=" user))))
                       '())))
       ;; Once they have ended, the sweep no longer needs Slurm.
       (when (and (null? active) (available? "squeue"))
         (remove-file (jobs-file study)))
       active))
    (_ '())))

(define (shell-quote text)
  (string-append "'" (string-join (string-split text #\') "'\\''") "'"))

(define (pattern-quote name)
  "Protect NAME in one of sbatch's file patterns.  A backslash turns every % off, so the
tasks in such a folder share one log."
  (let ((special (if (string-index name #\\) #\\ #\%)))
    (string-join (string-split name special) (string special special))))

(define (array-script study numbers threads)
  "Return the script whose tasks 0, 1, ... run the points NUMBERS of STUDY."
  (simple-format #f "\
#!/bin/sh
# Written by refmap sweep.  Each task of the job array runs one of these points.
set -- ~a
shift \"$SLURM_ARRAY_TASK_ID\"
cd ~a || exit 1
exec ~a sweep --output ~a --threads ~a --point \"$1\"~%"
                 (string-join (map number->string numbers))
                 (shell-quote (getcwd))
                 (shell-quote (refmap-command))
                 (shell-quote (absolute-file-name (study-folder study)))
                 threads))

(define (submit-array study numbers threads options)
  "Submit the points NUMBERS of STUDY with the sbatch OPTIONS, and return the job's number."
  (let* ((folder (absolute-file-name (study-file study "slurm")))
         (script (in-vicinity folder (simple-format #f "from-point-~a.sh" (first numbers)))))
    (write-text script (array-script study numbers threads))
    (let ((answer (apply slurm "sbatch" "--parsable" "--nodes=1" "--ntasks=1"
                         (simple-format #f "--cpus-per-task=~a" threads)
                         (string-append "--job-name=refmap-"
                                        (experiment-name (study-experiment study)))
                         (string-append "--output=" (pattern-quote folder) "/%A_%a.log")
                         "--open-mode=append"
                         (append options (list script)))))
      (match:substring (or (string-match "([0-9]+)(;[^\n]*)?\n*$" answer)
                           (fail #f "sbatch gave no job number, but ~s" answer))
                       1))))

(define (submit-points study numbers jobs threads options)
  "Submit the points NUMBERS of STUDY, with THREADS each and the sbatch OPTIONS, in as few
arrays as the cluster allows.  Unless JOBS is #f, only so many run at once.  Return the
numbers of the arrays."
  (define limit (largest-array))
  (make-folders (study-file study "slurm"))
  (let next ((numbers numbers) (submitted '()))
    (if (null? numbers)
        (reverse submitted)
        (let* ((count (min limit (length numbers)))
               (array (simple-format #f "--array=0-~a~a" (- count 1)
                                     (if jobs (simple-format #f "%~a" jobs) "")))
               ;; Slurm throttles each array alone, so throttled ones must take turns.
               (order (if (and jobs (pair? submitted))
                          (list (string-append "--dependency=afterany:" (first submitted)))
                          '()))
               (submitted (cons (submit-array study (take numbers count) threads
                                              `(,@options ,@order ,array))
                                submitted)))
          (apply write-record (jobs-file study) 'refmap-jobs (number->string (getuid))
                 (reverse submitted))
          (next (drop numbers count) submitted)))))
