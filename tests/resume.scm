;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Experiments that are killed, interrupted, resumed, extended and reproduced.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define (run-in folder . arguments)
  (apply refmap "run" "e.scm" "--output" folder arguments))

(define (dataset folder)
  (in-vicinity folder "a.nc"))

(define (test-same name expected folder)
  (test-equal name '() (differing-variables (dataset expected) (dataset folder))))

(define (contents folder)
  (map (lambda (name) (read-bytes (in-vicinity folder name))) (folder-entries folder)))

;; A #:stop-when that counts the steps of this process in the file steps, and sends the process
;; a signal at the step that a file such as SIGTERM names.
(define watchdog
  '(define (watchdog sim)
     (call-with-port (open-file "../steps" "a") (lambda (port) (display "." port)))
     (for-each (lambda (file signal)
                 (when (and (file-exists? file)
                            (>= (simulation-time sim) (call-with-port (open-file file "r") read)))
                   (delete-file file)
                   (kill (getpid) signal)
                   ;; Guile hands a signal over on another thread, and it cuts a sleep short.
                   (for-each usleep (make-list 10 50000))))
               '("../SIGINT" "../SIGTERM" "../SIGKILL") (list SIGINT SIGTERM SIGKILL))
     #f))

(define (run-until-signal signal time folder . arguments)
  (write-file signal (number->string time))
  (apply run-in folder arguments))

(define (steps-of thunk)
  "Return how many steps the experiments that THUNK runs have taken."
  (write-file "steps" "")
  (thunk)
  (stat:size (stat "steps")))

(define (last-steps folder)
  (inexact->exact (array-ref (dataset-ref (dataset folder) 'steps #:frame -1))))

(test-group "one call"
  (with-temporary-folder
   (write-experiment "e.scm" watchdog
                     '(run! sim #:until until #:output "a.nc" #:every 1/4 #:stop-when watchdog)
                     '(report! 'energy (kinetic-energy sim)))
   (let ((unbroken (run-in "whole")))
     (test-command "SIGINT stops it" 1 '("interrupted" "--resume")
                   (run-until-signal "SIGINT" 0.3 "a"))
     (test-command "a folder in use needs --resume or --force" 1 '("--resume" "--force")
                   (run-in "a"))
     (let ((before (contents "a")))
       (test-command "another parameter is refused" 1 '("swirl" "0.5" "0.6")
                     (run-in "a" "--resume" "swirl=0.6"))
       (test-command "an end in the past is refused" 1 "past" (run-in "a" "--resume" "until=0.1"))
       (test-assert "and a refusal leaves the folder alone" (equal? before (contents "a"))))
     (test-command "SIGTERM stops it" 1 "interrupted"
                   (run-until-signal "SIGTERM" 0.6 "a" "--resume"))
     (test-at-most "resuming does not start again" (/ (last-steps "whole") 2)
                   (steps-of (lambda ()
                               (test-equal "it prints the same results" (command-output unbroken)
                                           (command-output (run-in "a" "--resume"))))))
     (test-assert "the dataset is the same file as an unbroken run's"
       (equal? (read-bytes (dataset "whole")) (read-bytes (dataset "a")))))
   (test-eqv "a finished run has nothing to do" 0 (steps-of (lambda () (run-in "a" "--resume"))))
   (run-in "b" "until=1/2")
   (run-in "b" "--resume" "until=1")
   (test-same "a finished run extends to the same bits" "whole" "b")
   (test-eqv "and records its new end" 1 (dataset-attribute (dataset "b") 'parameter-until))
   (delete-file (dataset "b"))
   (run-in "b" "--resume")
   (test-same "a lost dataset is made again" "whole" "b")
   (truncate-file "b/run-1.checkpoint" 9000)
   (test-command "a truncated checkpoint is refused" 1 "truncated" (run-in "b" "--resume"))
   (run-in "c" "until=0.3" "swirl=1")
   (run-until-signal "SIGTERM" 0.55 "c" "--resume" "until=0.7")
   (run-in "c" "--resume" "until=0.9")
   (test-equal "an extension keeps the parameters, and the frame where the run had ended"
     '(1 (0. 0.25 0.3 0.5 0.75 0.9))
     (list (dataset-attribute (dataset "c") 'parameter-swirl) (frame-times (dataset "c"))))
   (write-file "e.scm" (string-append (read-file "e.scm") "(report! 'more 2)\n"))
   (test-command "an edited program is refused" 1 "(report! 'more 2)" (run-in "a" "--resume"))
   (test-command "unless forced" 0 "more = 2" (run-in "a" "--resume" "--force"))
   (test-command "--force starts again" 0 "" (run-in "a" "--force" "until=1/4"))
   (test-equal "and leaves nothing of the old dataset" '(0. 0.25) (frame-times (dataset "a")))
   (delete-file "e.scm")
   (test-command "a run with that history is reproduced without its file" 0 "same bits"
                 (refmap "reproduce" (dataset "c") "--output" "again"))
   (test-same "to the bit" "c" "again")))

(test-group "several calls, with hooks that remember and add solids"
  (with-temporary-folder
   (write-experiment
    "e.scm" watchdog
    '(define history '())
    '(define peaks (make-vector 2 0))
    '(define previous #f)
    '(define remember
       (let ((calls 0))
         (lambda (sim)
           (set! calls (+ calls 1))
           (set! history (cons (list calls (kinetic-energy sim)) history))
           (vector-set! peaks 1 (+ (vector-ref peaks 1) (if previous (array-ref previous 3 4) 0)))
           (set! previous (field sim 'u)))))
    '(define late #f)
    '(define (add-late! sim)
       (unless late
         (set! late (add-solid! sim (circle 0.45 -0.5 0.22) #:shear-modulus 1))
         (report! 'added (simulation-time sim))))
    '(define (go until . hooks)
       (run! sim #:until until #:output "a.nc" #:every 1/8 #:fields '(u phi) #:checkpoint-every 0.2
             #:stop-when watchdog #:hooks (cons (at-every 0.1 remember) hooks)))
    '(go 0.5)
    '(report! 'midway (kinetic-energy sim))
    '(add-probe! (add-solid! sim (circle 0.45 0.5 0.22) #:shear-modulus 1) 0.45 0.5)
    '(go (* 2 until) (at-every 0.6 add-late!))
    '(run! sim #:until 9 #:output "a.nc"
           #:stop-when (lambda (sim) (watchdog sim) (> (simulation-time sim) (+ (* 2 until) 0.1))))
    '(report! 'history (apply append history))
    '(report! 'peaks peaks))
   (let ((unbroken (run-in "whole")))
     (test-command "runs" 0 '("midway" "added = 0.6") unbroken)
     (run-until-signal "SIGKILL" 0.1 "a")
     (run-until-signal "SIGKILL" 0.39 "a" "--resume")
     (run-until-signal "SIGTERM" 0.56 "a" "--resume")
     (run-until-signal "SIGKILL" 1.77 "a" "--resume")
     (test-at-most "jumps over most of what is done" (/ (last-steps "whole") 2)
                   (steps-of (lambda ()
                               (test-equal "prints the same results" (command-output unbroken)
                                           (command-output (run-in "a" "--resume"))))))
     (test-same "leaves the same dataset" "whole" "a")
     (run-in "a" "--resume")
     (test-same "stays stopped once it has stopped early" "whole" "a")
     (run-in "b" "until=1/2")
     (test-command "can be extended in the middle" 0 "" (run-in "b" "--resume" "until=1"))
     (test-same "and the later calls follow on from there" "whole" "b"))))

(test-group "a hook that writes its own file"
  (with-temporary-folder
   (write-experiment "e.scm" watchdog
                     '(define log-port (open-output-file "log"))
                     '(define (log! sim) (simple-format log-port "~a~%" (simulation-time sim)))
                     '(run! sim #:until until #:output "a.nc" #:every 1/4 #:stop-when watchdog
                            #:hooks (list (at-every 1/4 log!))))
   (run-until-signal "SIGTERM" 0.6 "a")
   (test-command "is computed again, and says so" 0 "Computing again" (run-in "a" "--resume"))
   (test-equal "so that the file is whole" "0.25\n0.5\n0.75\n1.0\n" (read-file "a/log"))
   (test-equal "and no frame is doubled" '(0. 0.25 0.5 0.75 1.) (frame-times (dataset "a")))))

(test-group "an end time with another name"
  (with-temporary-folder
   (write-experiment "e.scm" '(define-param duration 0.5 "end time")
                     '(run! sim #:until duration #:output "a.nc" #:every 1/4))
   (run-in "a")
   (test-command "is told from a parameter of the same value" 1 "another set-up"
                 (run-in "a" "--resume" "swirl=0.75"))
   (run-in "a" "--resume" "duration=0.75")
   (test-equal "extends the run" '(0. 0.25 0.5 0.75) (frame-times (dataset "a")))))

(test-group "kill -9 at random moments"
  (with-temporary-folder
   (write-experiment "e.scm"
                     '(run! sim #:until 6 #:output "a.nc" #:every 1/50 #:checkpoint-every 0.3
                            #:fields '(u pressure)))
   (run-in "whole")
   (let ((random-state (seed->random-state 2020))
         (times (frame-times (dataset "whole"))))
     (define (frames)
       (if (file-exists? (dataset "a")) (length (frame-times (dataset "a"))) 0))
     (define (sound?)
       "Is the last frame that a reader finds that of the unbroken run?"
       (let ((frame (- (frames) 1)))
         (every (lambda (name)
                  (equal? (dataset-ref (dataset "a") name #:frame frame)
                          (dataset-ref (dataset "whole") name #:frame frame)))
                '(time u pressure))))
     (do ((round 1 (+ round 1))) ((> round 6))
       (let ((process (start-refmap "run" "e.scm" "--output" "a" "--resume"))
             (goal (+ (* 35 (- round 1)) 1 (random 35 random-state))))
         (wait-until (lambda () (>= (frames) goal)))
         (test-assert "a reader finds whole frames while the run goes on" (sound?))
         (usleep (random 3000 random-state))
         (let ((seen (frames)))
           (kill (process-id process) SIGKILL)
           (finish-command process)
           (test-at-least "no finished frame is lost" seen (frames)))
         (test-assert "the last frame is whole" (sound?))))
     (test-command "the run is finished" 0 "" (run-in "a" "--resume"))
     (test-equal "with each frame once" times (frame-times (dataset "a")))
     (test-same "and the same bits" "whole" "a")
     (test-equal "and nothing left over" (folder-entries "whole") (folder-entries "a")))))

(test-group "a full disk"
  (with-temporary-folder
   (write-experiment "e.scm" '(run! sim #:until until #:output "a.nc" #:every 1/20
                                    #:checkpoint-every 0.1))
   (run-in "whole")
   (test-command "is a clear error" 1 '("cannot write" "a.nc" "File too large")
                 (run-command
                  '("sh" "-c" "ulimit -f 1200; LC_ALL=C exec refmap run e.scm --output a")))
   (let ((count (length (frame-times (dataset "a")))))
     (test-at-least "leaves the earlier frames" 5 count)
     (test-equal "whole" (dataset-ref (dataset "whole") 'xi-y #:frame (- count 1))
                 (dataset-ref (dataset "a") 'xi-y #:frame -1)))
   (test-command "and a checkpoint" 0 "Resuming" (run-in "a" "--resume"))
   (test-same "that leads to the same bits" "whole" "a")))

(test-group "two runs aimed at one folder"
  (with-temporary-folder
   (write-file "e.scm" "(close-port (open-output-file \"started\")) (while #t (sleep 1))")
   (let ((process (start-refmap "run" "e.scm" "--output" "a")))
     (wait-until (lambda () (file-exists? "a/started")))
     (test-command "the second is refused, even with --force" 1 "in use" (run-in "a" "--force"))
     (kill (process-id process) SIGTERM)
     (test-command "a signal outside run! stops the first" 1 "interrupted"
                   (finish-command process)))))
