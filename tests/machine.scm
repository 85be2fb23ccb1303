;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Sharing a machine: control groups, and OpenMP's binding of threads.

(use-modules (ice-9 match)
             (srfi srfi-64)
             (refmap)
             (refmap base cgroup)
             (refmap base files)
             (refmap base machine)
             (refmap sweep dispatch)
             (tests support))

(define (call-in-groups groups mounts files thunk)
  "Call THUNK as if this process were in GROUPS.  MOUNTS are each the root, the folder and the type
of a hierarchy, and FILES is an alist of the texts of the files there."
  (call-with-temporary-folder
   (lambda (folder)
     (write-file "cgroup" (string-join groups "\n" 'suffix))
     (write-file "mountinfo"
                 (string-concatenate
                  (map (match-lambda
                         ((root place type)
                          (simple-format #f "30 22 0:28 ~a ~a/~a rw shared:9 - ~a~%"
                                         root folder place type)))
                       mounts)))
     (for-each (match-lambda
                 ((file . text) (make-folders (dirname file)) (write-file file text)))
               files)
     (parameterize ((process-folder folder))
       (thunk)))))

(define (limits groups mounts . files)
  (call-in-groups groups mounts files (lambda () (list (cgroup-processors) (cgroup-memory)))))

(define unified '(("/" "fs" "cgroup2 cgroup2 rw")))

(test-group "control groups"
  (test-equal "none" '(+inf.0 +inf.0) (limits '() '()))
  (test-equal "without limits" '(+inf.0 +inf.0)
    (limits '("0::/job") unified
            '("fs/job/cpu.max" . "max 100000\n") '("fs/job/memory.max" . "max\n")))
  (test-equal "the tightest from the process's own up, and not a neighbour's" '(2.5 4e9)
    (limits '("0::/slurm/job:7/step") unified
            '("fs/slurm/cpu.max" . "800000 100000\n")
            '("fs/slurm/job:7/step/cpu.max" . "250000 100000\n")
            '("fs/slurm/job:7/memory.max" . "4000000000\n")
            '("fs/slurm/job:7/step/memory.max" . "max\n")
            '("fs/slurm/job:8/memory.max" . "1000\n")))
  (test-equal "version 1, beside an empty version 2" '(3. 2e9)
    (limits '("5:memory:/a" "4:cpuset:/c" "3:cpu,cpuacct:/b" "0::/")
            `(("/" "memory" "cgroup cgroup rw,memory") ("/" "set" "cgroup cgroup rw,cpuset")
              ("/" "cpu" "cgroup cgroup rw,cpu,cpuacct") ,@unified)
            '("memory/memory.limit_in_bytes" . "9223372036854771712\n")
            '("memory/a/memory.limit_in_bytes" . "2000000000\n")
            '("cpu/cpu.cfs_quota_us" . "-1\n") '("cpu/cpu.cfs_period_us" . "100000\n")
            '("cpu/b/cpu.cfs_quota_us" . "150000\n") '("cpu/b/cpu.cfs_period_us" . "50000\n")))
  (test-equal "a container that sees only its own part" '(+inf.0 1e9)
    (limits '("5:memory:/docker/a\\x2db/task")
            '(("/docker/a\\134x2db" "my\\040fs" "cgroup cgroup rw,memory"))
            '("my fs/task/memory.limit_in_bytes" . "1000000000\n"))))

(test-group "in a group with half a processor and 50 MB"
  (call-in-groups
   '("0::/job") unified
   '(("fs/job/cpu.max" . "50000 100000\n") ("fs/job/memory.max" . "50000000\n"))
   (lambda ()
     (define (threads-given setting)
       (with-environment `(("OMP_NUM_THREADS" . ,setting)) (lambda () (default-threads 8))))
     (test-eqv "a sweep runs one job" 1 (default-jobs 1))
     (test-equal "a run has one thread, unless told otherwise" '(1 8) (map threads-given '(#f "8")))
     (test-error-message "a large grid is refused" "0.05 GB"
                         (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(1000 1000))
                                          #:viscosity 1)))))

(define processors (if (defined? 'getaffinity) (bitvector-count (getaffinity 0)) 0))

(test-group-if (> processors 1) "when OpenMP is told to bind threads"
  (with-temporary-folder
   (write-file "e.scm" "(define-param a 1 \"\") (report! 'seen (bitvector-count (getaffinity 0)))")
   (for-each
    (lambda (setting)
      (define (run . command) (run-command command #:environment (list setting)))
      (define (test-unbound name . arguments)
        (apply run "refmap" "sweep" "--output" "out" arguments)
        (test-equal name (list (exact->inexact processors))
                    (array->list (dataset-ref "out/sweep.nc" 'seen))))
      (test-group (car setting)
        (test-equal "a sweep still fills the machine" (number->string (default-jobs 1))
          (command-output
           (run "guile" "-c"
                "(use-modules (refmap)) (display ((@ (refmap sweep dispatch) default-jobs) 1))")))
        (test-unbound "its points may use any processor" "e.scm" "--table" (write-file "t" "a\n1\n")
                      "--force")
        (run "rm" "-r" "out/points/a=1")
        (test-unbound "and so may that of a Slurm task" "--point" "1")))
    '(("OMP_PLACES" . "threads") ("OMP_PROC_BIND" . "true")))))
