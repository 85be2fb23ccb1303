;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Slurm's commands, and what their options and answers mean.
;;;
;;; A job is named as `sbatch --parsable' names it: "123", or "123;far" on the cluster far.

(define-module (refmap sweep scheduler)
  #:use-module (ice-9 match)
  #:use-module (ice-9 popen)
  #:use-module (ice-9 regex)
  #:use-module (ice-9 string-fun)
  #:use-module (ice-9 textual-ports)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (check-slurm
            queue-visible?
            job-number
            cluster-options
            describe-jobs
            cancel-command
            cluster-limits
            time-limit
            longest-time
            submit-job
            too-many-jobs?
            cancel-job
            queued-jobs))

;;; Commands

(define (available? program)
  (search-path (parse-path (getenv "PATH")) program))

(define (check-slurm)
  "Fail unless Slurm's commands are at hand."
  (and=> (find (negate available?) '("sbatch" "squeue" "scontrol"))
         (lambda (program)
           (fail #f "Slurm's ~a is not on the PATH; submit from a cluster's login node, \
or leave out --slurm" program))))

(define (queue-visible?)
  "Can Slurm be asked from here what it is running?"
  (and (available? "squeue") #t))

(define (slurm program . arguments)
  "Run PROGRAM with ARGUMENTS.  Return two values: its output and #f, or #f and its complaint."
  (call-with-port (tmpfile)
    (lambda (errors)
      (let* ((pipe (with-error-to-port errors
                     (lambda () (apply open-pipe* OPEN_READ program arguments))))
             (output (get-string-all pipe)))
        (cond ((eqv? 0 (status:exit-val (close-pipe pipe))) (values output #f))
              (else (seek errors 0 SEEK_SET)
                    (values #f (string-trim-right (get-string-all errors)))))))))

(define (slurm-output program . arguments)
  "Return what PROGRAM prints for ARGUMENTS, or fail with its complaint.  It does not see the
variables with which a user narrows it to some jobs, or turns it to another cluster."
  ;; A shell lists them, since Guile 3.0.10 warns whenever (environ) is called.
  (define script
    (simple-format #f "unset SLURM_CLUSTERS \
$(env | LC_ALL=C sed -n 's/^\\(~a_[A-Z0-9_]*\\)=.*/\\1/p'); exec \"$@\"" (string-upcase program)))
  (define-values (output complaint) (apply slurm "/bin/sh" "-c" script "sh" program arguments))
  (or output (fail #f "~a failed: ~a" program complaint)))

;;; Jobs

(define (job-number job)
  "Return the number of JOB on its cluster, as a string."
  (first (string-split job #\;)))

(define (job-cluster job)
  (match (string-split job #\;)
    ((_ cluster) cluster)
    (_ #f)))

(define (options-for cluster)
  (if cluster (list (string-append "--clusters=" cluster)) '()))

(define (cluster-options job)
  "List the options that turn one of Slurm's commands to the cluster of JOB."
  (options-for (job-cluster job)))

(define (describe-jobs jobs)
  "Return JOBS in words."
  (string-join (map (lambda (job) (string-join (string-split job #\;) " on ")) jobs) ", "))

(define (cancel-command jobs)
  "Return what a user would type to cancel JOBS, which are on one cluster."
  (string-join `("scancel" ,@(cluster-options (first jobs)) ,@(map job-number jobs))))

(define (submit-job options script)
  "Submit SCRIPT with OPTIONS.  Return two values: the job and #f, or #f and sbatch's complaint."
  (define-values (answer complaint) (apply slurm "sbatch" `("--parsable" ,@options ,script)))
  (values (and answer
               (match:substring (or (string-match "([0-9]+(;[^\n]+)?)\n*$" answer)
                                    (fail #f "sbatch gave no job number, but ~s" answer))
                                1))
          complaint))

(define (too-many-jobs? complaint)
  "Is COMPLAINT, from sbatch, of a limit on submitted jobs?  Slurm words all its accounting limits
alike, though it usually names the one at fault, as in QOSMaxSubmitJobPerUserLimit."
  (match (string-match "(Assoc|QOS)(Max|Min|Grp)[A-Za-z]+|MaxSubmitJob" complaint)
    (#f (and (string-contains-ci complaint "submit limit") #t))
    (limit (and (string-contains (match:substring limit) "Submit") #t))))

(define (cancel-job job)
  "Have Slurm cancel JOB."
  (apply slurm-output "scancel" `(,@(cluster-options job) ,(job-number job))))

(define (queued-jobs user jobs)
  "List those JOBS of USER that wait or run."
  (define (queued-on cluster)
    (map (lambda (number) (if cluster (string-append number ";" cluster) number))
         (string-tokenize (apply slurm-output "squeue" "--noheader" "--all" "--format=%F"
                                 (string-append "--user=" user) (options-for cluster)))))
  (lset-intersection string=? jobs
                     (append-map queued-on (delete-duplicates (map job-cluster jobs)))))

;;; Options for sbatch

(define (option-value options pattern)
  "Return the last value in OPTIONS of the option that the regular expression PATTERN names, or #f."
  (match (list-matches (string-append " (" pattern ")[= ]*([^ ]+)")
                       (string-join options " " 'prefix))
    (() #f)
    ((_ ... found) (match:substring found 2))))

(define (setting options pattern . variables)
  "Return what sbatch takes for the option PATTERN: its value in OPTIONS, or else that of the first
of the environment's VARIABLES that has one, or #f."
  (or (option-value options pattern)
      (find (negate string-null?) (filter-map getenv variables))))

(define (target-clusters options)
  "List the clusters to which sbatch might send a job with OPTIONS; #f is the local one."
  (match (setting options "--clusters|--cluster|-M" "SLURM_CLUSTERS" "SBATCH_CLUSTERS")
    ((or #f "all") '(#f))
    (names (string-split names #\,))))

(define (show options what)
  "Return what scontrol shows of WHAT on all the clusters that OPTIONS might lead to."
  (string-concatenate
   (map (lambda (cluster)
          (apply slurm-output "scontrol" `("--all" ,@(options-for cluster) "show" ,what)))
        (target-clusters options))))

(define (cluster-limits options)
  "Return two values for jobs submitted with OPTIONS: the most tasks in an array, and the most jobs
that Slurm can hold for all users together."
  (define settings (show options "config"))
  (define (least pattern default)
    (reduce min default (map (lambda (found) (string->number (match:substring found 2)))
                             (list-matches (string-append "(" pattern ") *= *([0-9]+)") settings))))
  (match (least "MaxArraySize|max_array_tasks" 1001)
    (0 (fail #f "this cluster has job arrays turned off (MaxArraySize = 0)"))
    (tasks (values tasks (least "MaxJobCount" 10000)))))

(define (text->minutes text)
  "Return in whole minutes the time that TEXT gives in one of Slurm's forms, or #f for no limit."
  (define (numbers text) (map string->number (string-split text #\:)))
  (define (minutes . fields)
    (let ((count (and (every exact-integer? fields) (<= (length fields) 4)
                      (ceiling (apply + (map * fields '(1440 60 1 1/60)))))))
      (and count (positive? count) count)))
  (match (map numbers (string-split text #\-))
    (((days) clock) (apply minutes days clock))
    (((hours m s)) (minutes 0 hours m s))
    ((clock) (apply minutes 0 0 clock))
    (_ #f)))

(define (partition-time options name)
  "Return in minutes the least time called NAME among the partitions of OPTIONS, hidden ones
included, or #f if they have none."
  (define names (setting options "--partition|-p" "SBATCH_PARTITION"))
  (define (time-of partition)
    (let ((field (lambda (name) (option-value (string-tokenize partition) name))))
      (and (if names
               (member (field "PartitionName=") (string-split names #\,))
               (equal? (field "Default=") "YES"))
           (and=> (field name) text->minutes))))
  ;; A blank line follows each partition.
  (let ((listing (string-replace-substring (show options "partition") "\n\n" "\f")))
    (reduce min #f (filter-map time-of (string-split listing #\page)))))

(define (time-limit options)
  "Return in minutes the time limit of a job with OPTIONS.  If they set none, it is that of
SBATCH_TIMELIMIT, or else the partition's default.  Return #f if there is none of these."
  (match (setting options "--time[= ]|-t" "SBATCH_TIMELIMIT")
    (#f (partition-time options "DefaultTime="))
    (text (text->minutes text))))

(define (longest-time options)
  "Return in minutes the longest time limit that suits the partitions of OPTIONS, or #f for any."
  (partition-time options "MaxTime="))
