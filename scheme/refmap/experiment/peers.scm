;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; For the benchmark: timing other programs, and weighing this one.
;;;
;;; A peer runs on one thread in a temporary folder, and is stopped as soon as it has
;;; printed enough.

(define-module (refmap experiment peers)
  #:use-module (ice-9 match)
  #:use-module (ice-9 popen)
  #:use-module (ice-9 rdelim)
  #:use-module (ice-9 receive)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base cgroup)
  #:use-module (refmap base check)
  #:use-module (refmap base machine)
  #:use-module (refmap io progress)
  #:re-export (call-on-one-processor)
  #:export (incrmt-seconds-per-step
            lbrmt-seconds-per-unit-time
            resident-bytes))

(define turn-seconds 1/2)

(define (find-stdbuf)
  "Return GNU's stdbuf, without which a peer would hold back the lines by which it is timed."
  (or (any (lambda (name) (search-path (parse-path (getenv "PATH")) name)) '("stdbuf" "gstdbuf"))
      (fail #f "timing another program needs stdbuf or gstdbuf, from GNU coreutils, on the PATH")))

(define (call-with-peer name program arguments files proc)
  "Run PROGRAM, given as the parameter NAME, with ARGUMENTS in a folder whose subfolder sims
holds FILES.  Call PROC with a procedure that waits for a line that matches a regular
expression, and returns the match.  If that is also given a thunk, the peer is paused now and
then to call it; a second value is the seconds for which it was paused."
  (unless (and (absolute-file-name? program) (access? program X_OK))
    (fail #f "~a must be the absolute path of a program, not ~s" name program))
  (let* ((stdbuf (find-stdbuf))
         (folder (mkdtemp (in-vicinity (or (getenv "TMPDIR") "/tmp") "refmap-peer-XXXXXX"))))
    (mkdir (in-vicinity folder "sims"))
    (for-each (lambda (file) (copy-file file (string-append folder "/sims/" (basename file)))) files)
    (let* ((port (apply open-pipe* OPEN_READ "sh" "-c"
                        "cd \"$1\" && shift && echo $$ && OMP_NUM_THREADS=1 exec \"$@\""
                        "sh" folder stdbuf "-oL" program arguments))
           (process (string->number (read-line port))))
      (define (ready? seconds)
        (pair? (first (select (list port) '() '() (exact->inexact seconds)))))
      (define (pause-for interlude)
        (kill process SIGSTOP)
        (let* ((start (wall-time))
               (finished? (ready? 0)))
          (interlude)
          (kill process SIGCONT)
          (if finished? 0 (- (wall-time) start))))
      (define* (await pattern #:optional interlude (paused 0))
        (if (and interlude (not (ready? turn-seconds)))
            (await pattern interlude (+ paused (pause-for interlude)))
            (match (read-line port)
              ((? eof-object?) (fail #f "~a stopped before it could be timed" program))
              (line (match (string-match pattern line)
                      (#f (await pattern interlude paused))
                      (found (values found paused)))))))
      (dynamic-wind
        noop
        (lambda () (proc await))
        (lambda ()
          (kill process SIGKILL)
          (close-pipe port)
          (system* "rm" "-r" folder))))))

(define* (incrmt-seconds-per-step program arguments #:key (frames 1) interlude)
  "Return the seconds that a step takes in IncRMT's ftest, the file PROGRAM, run with ARGUMENTS,
over as many FRAMES from its fourth on.  Its solver is quicker while the fluid is nearly still.
Throughout those frames it takes turns with the thunk INTERLUDE, if one is given."
  (call-with-peer
   "incrmt" program arguments '()
   (lambda (await)
     (await "Output frame 3 ")
     (let next ((left frames) (steps 0) (seconds 0))
       (if (zero? left)
           (/ seconds steps)
           (receive (frame paused) (await "Output frame [0-9]+ \\[([0-9]+), ([0-9.]+) s" interlude)
             (next (- left 1)
                   (+ steps (string->number (match:substring frame 1)))
                   (+ seconds (string->number (match:substring frame 2)) (- paused)))))))))

(define (lbrmt-seconds-per-unit-time program)
  "Return the seconds that LBRMT's sim_fsi, the file PROGRAM in its build folder, takes for a
unit of time of its soft disc in a cavity."
  (let ((settings (in-vicinity (dirname (dirname program)) "sims/fsi_ldc.cfg"))
        (frames 6))                     ;each is 400 steps of 1/2400
    (unless (file-exists? settings)
      (fail #f "lbrmt must be build/sim_fsi in LBRMT's folder, but there is no ~a" settings))
    (call-with-peer "lbrmt" program '("sims/fsi_ldc.cfg") (list settings)
                    (lambda (await)
                      (await "Output 1 done")
                      (let ((start (wall-time)))
                        (await (simple-format #f "Output ~a done" (+ 1 frames)))
                        (- (wall-time) start))))))

(define (resident-bytes)
  "Return the bytes of memory that this process has resident, after a collection."
  (define status (in-vicinity (process-folder) "status"))
  (define (from-ps)
    (let* ((pipe (open-pipe* OPEN_READ "ps" "-o" "rss=" "-p" (number->string (getpid))))
           (text (read-string pipe)))
      (close-pipe pipe)
      text))
  (gc)
  (match (if (file-exists? status)
             (string-match "VmRSS:[ \t]*([0-9]+)" (call-with-input-file status read-string))
             (string-match "([0-9]+)" (from-ps)))
    (#f (fail 'resident-bytes "neither ~a nor ps tells the memory of this process" status))
    (found (* 1024 (string->number (match:substring found 1))))))
