;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap sweep

(define-module (refmap command sweep)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap command options)
  #:use-module (refmap experiment program)
  #:use-module (refmap io context)
  #:use-module (refmap sweep dispatch)
  #:use-module (refmap sweep plan)
  #:use-module (refmap sweep study)
  #:export (main))

(define help (simple-format #f "\
Usage: refmap sweep EXPERIMENT [NAME=VALUES...] --output DIR [OPTION...]
Run EXPERIMENT at every combination of the VALUES, each in a process of its own,
and gather the reported results in DIR/sweep.nc.

  NAME=A,B,C             these values; in text, \\, is a plain comma
  NAME=FROM:TO:COUNT     COUNT evenly spaced values; add :log for even ratios
  NAME=A                 the same value at every point

  --output DIR           the folder of the sweep
  --table FILE           run each row of a CSV table whose header names parameters
  --jobs N               run N points at once (default: fill this machine)
  --threads N            threads for each point (default: 1)
  --force                delete the runs of an earlier sweep in DIR, and start afresh
  --quiet                show no progress

  --slurm                submit the points as a Slurm job array, and return
  --partition NAME       the partition to submit to
  --time LIMIT           the time limit of each point, as sbatch takes it
  --cpus N               CPUs, and so threads, for each point; also --cpus-per-task
  --sbatch=OPTION        any other option for sbatch; may be repeated
  --wait                 return only when the jobs have ended
  --point N,...          run only these points of the sweep in DIR, as each Slurm task does

The same command again skips finished points and resumes the rest.  It may add
values, or raise `until'.  A point that fails is recorded with its error, and the
others go on; the exit status is then 1.  A sweep has at most ~a points.
" most-points))

(define grammar
  '((output value) (table value) (jobs count) (threads count) (force flag) (resume flag)
    (quiet flag) (slurm flag) (partition value) (time value) (cpus count) (cpus-per-task count)
    (sbatch value) (wait flag) (point counts)))

(define (sbatch-options options)
  "Return the options for sbatch among OPTIONS, or #f if the sweep is to run here."
  (if (assq 'slurm options)
      (filter-map (match-lambda
                    (((and name (or 'partition 'time)) . value)
                     (simple-format #f "--~a=~a" name value))
                    (('sbatch . option)
                     (unless (string-prefix? "-" option)
                       (usage-error "--sbatch needs an option, as in --sbatch=--mem=2G, not ~a"
                                    option))
                     option)
                    (_ #f))
                  (reverse options))
      (and=> (any (lambda (name) (assq name options)) '(partition time sbatch wait))
             (lambda (option) (usage-error "--~a needs --slurm" (car option))))))

(define (read-plan experiment words table)
  (define (setting word)
    (match (split-assignment word)
      ((name . text) (cons name (parse-values experiment name text)))
      (#f (usage-error "expected NAME=VALUES, not ~a~a" word
                       (if (file-exists? word) "; give a table with --table" "")))))
  (when (and (null? words) (not table))
    (usage-error "give values to sweep over, such as re=400,1000, or a --table"))
  (plan-settings experiment (map-in-order setting words) table))

(define (conclude plan outcomes folder submitted?)
  "Tell how the sweep in FOLDER stands, and return the exit status."
  (let ((done (count-outcomes 'done outcomes))
        (failed (count-outcomes 'failed outcomes))
        (left (count-outcomes 'unfinished outcomes)))
    (for-each (lambda (failure) (simple-format (current-error-port) "refmap: ~a~%" failure))
              (describe-failures plan outcomes))
    (simple-format #t "~a: ~a done, ~a failed, ~a unfinished~%"
                   (in-vicinity folder "sweep.nc") done failed left)
    (if (or submitted? (= done (length outcomes))) 0 1)))

(define (point-status outcome)
  "Tell of OUTCOME if it is a failure, and return its exit status."
  (match outcome
    (('done _) 0)
    (('failed why) (simple-format (current-error-port) "refmap: ~a~%" why) 1)
    (('unfinished) 1)))

(define (main arguments)
  "Carry out `refmap sweep' with the strings ARGUMENTS, and return the exit status."
  (define-values (options words) (parse-options arguments grammar))
  (define (option name) (assq-ref options name))
  (define (folder) (or (option 'output) (usage-error "a sweep needs a folder: --output DIR")))
  (define threads (or (any option '(threads cpus cpus-per-task)) 1))
  (cond ((option 'help) (display help) 0)
        ((option 'point)
         (unless (null? words)
           (usage-error "--point takes the experiment and its values from the sweep in DIR"))
         (fold max 0 (map-in-order point-status
                                   (run-recorded-points (folder) (option 'point) threads))))
        ((null? words) (usage-error "which experiment?  See `refmap sweep --help'"))
        (else
         (parameterize ((quiet? (option 'quiet)))
           (let* ((named (find-experiment (first words)))
                  (experiment (experiment-to-continue (folder) named (option 'force)))
                  (plan (read-plan experiment (cdr words) (option 'table)))
                  (slurm (sbatch-options options)))
             (conclude plan
                       (carry-out-plan experiment plan (folder)
                                       #:jobs (option 'jobs) #:threads threads
                                       #:overwrite? (option 'force)
                                       #:slurm slurm #:wait? (option 'wait))
                       (folder)
                       (and slurm (not (option 'wait)))))))))
