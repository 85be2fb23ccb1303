;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Sweeps under the limits and faults of large clusters, which tests/data/mock-slurm acts out.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap sweep scheduler)
             (tests experiment-support)
             (tests support))

(define (call-with-mock settings thunk)
  (call-with-temporary-folder
   (lambda (folder)
     (for-each mkdir '("bin" "mock" "mock/home" "mock/far"))
     (for-each (lambda (name)
                 (symlink (source-file "tests/data/mock-slurm") (in-vicinity "bin" name)))
               '("sbatch" "squeue" "scancel" "scontrol"))
     (with-environment `(("PATH" . ,(string-append folder "/bin:" (getenv "PATH")))
                         ("MOCK" . ,(in-vicinity folder "mock"))
                         ("SLURM_CLUSTERS" . #f) ("SBATCH_PARTITION" . #f) ("SBATCH_TIMELIMIT" . #f))
       (lambda () (with-environment settings thunk))))))

(define-syntax-rule (test-with-mock name settings body ...)
  (test-group name (call-with-mock settings (lambda () body ...))))

(define (point-sweep . arguments)
  `("refmap" "sweep" ,(source-file "tests/data/sweep-point.scm") "--output" "out" ,@arguments))

(define (submit . arguments)
  (run-command (apply point-sweep "--slurm" arguments)))

(define* (arrays #:optional (cluster "home"))
  "List the folders of the arrays that are queued on CLUSTER."
  (let ((folder (in-vicinity "mock" cluster)))
    (map (lambda (job) (in-vicinity folder job)) (folder-entries folder))))

(define (words-in array file)
  (string-tokenize (read-file (in-vicinity array file))))

(define (queued-tasks)
  "List the numbers of the points in each task that is queued."
  (append-map (lambda (array)
                (map (lambda (word) (map string->number (string-split word #\,)))
                     (take (cdr (member "--" (words-in array "script")))
                           (length (words-in array "tasks")))))
              (arrays)))

(define (start-task array task)
  (start-command (list "sh" (in-vicinity array "script"))
                 #:environment `(("SLURM_ARRAY_TASK_ID" . ,task))))

(define (run-queue!)
  (for-each (lambda (array)
              (for-each (lambda (task) (finish-command (start-task array task)))
                        (words-in array "tasks"))
              (run-command (list "rm" "-r" array)))
            (arrays)))

(define (time-options)
  (filter (lambda (word) (string-prefix? "--time" word)) (words-in (first (arrays)) "options")))

(test-with-mock "more points than MaxSubmitJobs" '(("MOCK_SUBMIT" . "2"))
  (test-command "are submitted" 0 '("5 of 5" "up to 3 points")
                (submit "a=13,1:4:4" "--time=1:30:00"))
  (test-equal "several to a task" '((1 3 5) (2 4)) (queued-tasks))
  (test-equal "with the time for them all" '("--time=1:30:00" "--time=270") (time-options))
  (run-queue!)
  (test-equal "and one that fails does not stop its task" '(+nan.0 0.5 1.0 1.5 2.0)
              (gathered "out" 'product)))

(for-each
 (match-lambda
   ((name most . settings)
    (test-with-mock name settings
      (submit "a=1:50:50")
      (test-equal "every point is queued once" (iota 50 1) (sort (concatenate (queued-tasks)) <))
      (test-at-most "in tasks of few points" most (apply max (map length (queued-tasks)))))))
 '(("a limit that the first arrays fill" 3 ("MOCK_SUBMIT" . "20") ("MOCK_ARRAY" . "10"))
   ("a limit of one" 50 ("MOCK_SUBMIT" . "1"))))

(test-with-mock "more points than MaxJobCount" '(("MOCK_JOBS" . "4"))
  (submit "a=1:6:6")
  (test-equal "leave room for others" '((1 3 5) (2 4 6)) (queued-tasks)))

(test-with-mock "a limit on time as well" '(("MOCK_SUBMIT" . "2") ("MOCK_WALL" . "60"))
  (test-command "that one point exceeds is passed on" 1 "WallDuration" (submit "a=1,2" "--time=61"))
  (test-command "that only a task exceeds" 0 "within 60 minutes" (submit "a=1:4:4" "--time=60"))
  (test-equal "is kept to" '("--time=60") (time-options)))

(test-with-mock "a partition with a short time limit" '(("MOCK_SUBMIT" . "1"))
  (submit "a=1:4:4" "--time=50" "--partition=short")
  (test-equal "gives a task all that it can" '("--time=50" "--time=120") (time-options)))

(for-each
 (match-lambda
   ((name expected options . settings)
    (test-with-mock name `(("MOCK_SUBMIT" . "1") ,@settings)
      (test-command "is submitted, and says so even when quiet" 0 "4 of 4 points as Slurm job 101"
                    (apply submit "a=1:4:4" "--quiet" options))
      (test-equal "with the time of four points, as far as is allowed" expected (time-options)))))
 '(("a hidden partition" ("--time=50" "--time=60") ("--time=50" "--partition=hidden"))
   ("a time limit in the environment" ("--time=80") () ("SBATCH_TIMELIMIT" . "20"))
   ("one that an option overrides" ("--time=5" "--time=20") ("--time=5") ("SBATCH_TIMELIMIT" . "20"))
   ("a partition's default time" ("--time=40") () ("SBATCH_PARTITION" . "short"))
   ("no time limit anywhere" () () ("SBATCH_TIMELIMIT" . ""))))

(test-with-mock "where Guile warns of (environ)" '(("SQUEUE_STATES" . "R"))
  (submit "a=1")
  (test-command "the queue is asked without it" 0 "(101)"
    (run-command '("guile" "-c" "(module-remove! the-root-module 'environ)
(display ((@ (refmap sweep scheduler) queued-jobs) \"0\" '(\"101\")))"))))

(test-with-mock "a full queue" '(("MOCK_SUBMIT" . "0"))
  (test-command "is passed on" 1 "MaxSubmitJob" (submit "a=1:4:4" "--time=5")))

(test-with-mock "a task that is told to stop" '(("MOCK_SUBMIT" . "1"))
  (submit "a=1,2" (string-append "gate=" (getcwd) "/gate"))
  (match-let (((one two) (map (lambda (point) (string-append "out/" point))
                              (gathered "out" 'run-folder)))
              (task (start-task (first (arrays)) "0")))
    (wait-until (lambda () (file-exists? (in-vicinity one "starts"))))
    (kill (process-id task) SIGUSR1)
    (test-equal "stops its point, and begins no other" '(1 ("unfinished" "unfinished") #f)
      (let ((status (command-status (finish-command task))))
        (list status (gathered "out" 'run-status) (file-exists? two))))))

(test-with-mock "another cluster" '()
  (define (submit-far) (submit "a=1,2,3" "--jobs=1" "--sbatch=--clusters=near,far"))
  (test-command "takes arrays of its own size" 0 "101 on far, 102 on far" (submit-far))
  (test-contains "which follow one another there" "--clusters=far --dependency=afterany:101 "
                 (read-file "mock/far/102/options"))
  (test-command "keeps its jobs in sight" 0 "has not ended" (submit-far))
  (test-eqv "so none is submitted twice" 2 (length (arrays "far")))
  (test-command "or run here" 1 "scancel --clusters=far 101 102"
                (run-command (point-sweep "a=1,2,3"))))

(test-with-mock "a queue that is hard to see" '()
  (submit "a=1,2")
  (test-command "variables do not hide it" 0 "has not ended"
                (run-command (point-sweep "a=1,2" "--slurm")
                             #:environment '(("SQUEUE_PARTITION" . "other") ("SQUEUE_STATES" . "R")
                                             ("SLURM_CLUSTERS" . "far"))))
  (write-file "mock/outages" "99")
  (test-command "a lasting failure is an error" 1 "Socket timed out" (submit "a=1,2"))
  (test-equal "and neither submits anything twice" '(1 0)
              (map length (list (arrays) (arrays "far"))))
  (write-file "mock/outages" "0")
  (write-file "mock/asked" "")
  (let ((waiting (start-command (point-sweep "a=1,2" "--slurm" "--wait"))))
    (wait-until (lambda () (> (stat:size (stat "mock/asked")) 1)))
    (write-file "mock/next" "2")
    (rename-file "mock/next" "mock/outages")
    (run-queue!)
    (test-command "--wait outlasts failures" 0 '("trying again" "2 done")
                  (finish-command waiting))))

(test-equal "time limits in each of Slurm's forms" '(5 6 90 2940 1470 1471 7 8 #f #f)
  (map time-limit '(("--time=5") ("--time=5:01") ("--time=1:30:00") ("--time=2-1") ("--time=1-0:30")
                    ("--time=1-0:30:59") ("--time=1" "-t" "7") ("-t8" "--time-min=2" "--tmp=3")
                    ("--time=UNLIMITED") ("--time=0"))))
