;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Runs that outlast hang-ups and warnings, and programs of any length.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap run status-file)
             (tests experiment-support)
             (tests support))

(define (signal-once signal)
  "Return the definition of a #:stop-when that sends SIGNAL, a name, at the first step past 0.3."
  `(define (watchdog sim)
     (when (and (> (simulation-time sim) 0.3) (not (file-exists? "sent")))
       (close-port (open-output-file "sent"))
       (kill (getpid) ,signal)
       ;; Guile hands a signal over on another thread, and it cuts a sleep short.
       (for-each usleep (make-list 6 50000)))
     #f))

(define watched-run '(run! sim #:until until #:output "a.nc" #:every 1/4 #:stop-when watchdog))

(define (run-with-signals setting . command)
  "Run COMMAND with signals as the option SETTING of env says, whatever this process inherited."
  (run-command (cons* "env" setting command)))

(define (run-plainly . arguments)
  (apply run-with-signals "--default-signal" "refmap" "run" "e.scm" "--output" "a" arguments))

(for-each (lambda (signal)
            (test-group (symbol->string signal)
              (with-temporary-folder
               (write-experiment "e.scm" (signal-once signal) watched-run)
               (test-command "stops a run" 1 "interrupted at t = 0.3" (run-plainly))
               (test-command "with a checkpoint" 0 "Resuming from t = 0.3"
                             (run-plainly "--resume")))))
          '(SIGHUP SIGUSR1 SIGUSR2))

(test-group "a signal that is spoken for"
  (with-temporary-folder
   (write-experiment "e.scm" (signal-once 'SIGHUP) watched-run)
   (test-command "stays ignored, as under nohup" 0 "results are in"
                 (run-with-signals "--ignore-signal=HUP" "refmap" "run" "e.scm"))
   (write-experiment "e.scm" '(sigaction SIGUSR1 (lambda (signal) (report! 'heard signal)))
                     (signal-once 'SIGUSR1) watched-run)
   (test-command "stays with the program's handler" 0 "heard" (run-plainly))))

(test-group "SIGHUP outside an experiment"
  (with-temporary-folder
   (write-experiment "e.scm" (signal-once 'SIGHUP) (append watched-run '(#:checkpoint-every 9)))
   (test-command "ends the process" (+ 128 SIGHUP) ""
                 (run-with-signals "--default-signal" "guile" "-c"
                                   "(use-modules (refmap)) (primitive-load \"e.scm\")"))
   (test-at-least "after a checkpoint" 0.3 (dataset-attribute "a.checkpoint" 'time))))

(test-group-if (program-available? "script") "a terminal that closes"
  (with-temporary-folder
   (define (status) (assq-ref (or (read-run-record "a") '()) 'status))
   ;; The step lingers, so that progress is due on the dead terminal before the signal is heeded.
   (write-experiment "e.scm"
                     '(define (watchdog sim)
                        (when (> (simulation-time sim) 0.3)
                          (close-port (open-output-file "ready"))
                          (while (isatty? (current-error-port)) (usleep 10000))
                          (for-each usleep (make-list 6 50000)))
                        #f)
                     watched-run)
   (let ((terminal (start-command
                    '("script" "-qc" "exec env --default-signal refmap run e.scm --output a"
                      "/dev/null")
                    #:environment '(("TERM" . "xterm") ("SHELL" . "/bin/sh")))))
     (wait-until (lambda () (file-exists? "a/ready")))
     (kill (process-id terminal) SIGKILL)
     (finish-command terminal))
   (wait-until (lambda () (not (eq? (status) 'running))) 30)
   (test-eq "interrupts the run" 'interrupted (status))
   (test-at-least "with a checkpoint" 0.3 (dataset-attribute "a/run-1.checkpoint" 'time))))

;;; Guile aborts when it has loaded about 1850 pieces of compiled code.

(define (counting-forms count)
  "List forms that add the numbers up to COUNT to total, each by a procedure of its own."
  (map (lambda (k) `(set! total (let add ((k ,k)) (+ total k)))) (iota count 1)))

(define (program . forms)
  (string-join (map object->string forms) "\n" 'suffix))

(test-group "a long program"
  (with-temporary-folder
   (write-file "helper.scm" (apply program (counting-forms 21)))
   (write-experiment "e.scm"
                     '(define total 0)
                     '(for-each (lambda (_) (load "helper.scm")) (iota 100))
                     '(define-syntax-rule (count! place) (set! place (+ place 1)))
                     '(define (hook sim) (count! total))
                     '(run! sim #:until until #:hooks (list (at-every 1/4 hook)))
                     '(report! 'total total)
                     '(when (> until 1) (car total)))
   (test-command "loads a helper a hundred times" 0 "total = 23104" (run-plainly))
   (test-command "resumes, and places its errors" 1 '("total = 23108" "e.scm:15:" "car")
                 (run-plainly "--resume" "until=2")))
  (test-command "at the REPL" 0 "2206050"
                (let ((forms `((define total 0) ,@(counting-forms 2100) total)))
                  (run-command '("refmap") #:input (apply program forms)))))
