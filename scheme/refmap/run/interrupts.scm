;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The signals that ask a program to stop, at a moment of our choosing.

(define-module (refmap run interrupts)
  #:use-module (ice-9 match)
  #:use-module (ice-9 threads)
  #:use-module (srfi srfi-1)
  #:use-module (refmap io progress)
  #:export (stop-signals
            raise-interrupt
            call-with-signal-handler
            call-with-deferred-signals))

(define (raise-interrupt message . arguments)
  "Stop what is going on because of a signal.  MESSAGE is a simple-format string for
ARGUMENTS."
  (scm-error 'refmap-interrupt #f message arguments #f))

(set-exception-printer!
 'refmap-interrupt
 (lambda (port key arguments default-printer)
   (print-exception port #f 'refmap-error arguments)))

;; Handlers belong to the whole process, so other threads leave them alone.
(define main-thread (current-thread))

;; SIGHUP comes when a terminal closes, and batch schedulers warn of the end with the last two.
(define stop-signals (list SIGINT SIGTERM SIGHUP SIGUSR1 SIGUSR2))

(define our-handler? (make-object-property))

(define (ours-to-take? signal)
  "SIGINT and SIGTERM always are.  The others are not if the program handles or ignores them, as
it does SIGHUP under nohup."
  (match (sigaction signal)
    ((action . _) (or (= signal SIGINT) (= signal SIGTERM) (eqv? action SIG_DFL)
                      (our-handler? action)))))

(define (take-signals! handler)
  "Put HANDLER in charge of the stop signals.  Return a procedure that gives them back, and
does nothing when called again."
  (set! (our-handler? handler) #t)
  (let* ((signals (if (eq? (current-thread) main-thread) (filter ours-to-take? stop-signals) '()))
         (previous (map (lambda (signal) (sigaction signal handler SA_RESTART)) signals)))
    (lambda ()
      (for-each (match-lambda* ((signal (action . flags)) (sigaction signal action flags)))
                signals previous)
      (set! signals '())
      (set! previous '()))))

(define (call-with-signal-handler handler thunk)
  "Call THUNK with HANDLER in charge of the stop signals."
  (let ((give-back! (take-signals! handler)))
    (dynamic-wind (const #t) thunk give-back!)))

;; A signal often comes twice at once, from a terminal and from a parent process.
(define seconds-of-patience 2)

(define (call-with-deferred-signals proc)
  "Call PROC with a thunk that returns the signal received meanwhile, or #f, and in the end
return that.  If PROC is slow to notice, a second Ctrl-C interrupts it at once."
  (define received #f)
  (define received-at #f)
  (define over? #f)
  (define give-back!
    (take-signals!
     (lambda (signal)
       (cond (over? (unless received (kill (getpid) signal)))
             ((not received)
              (set! received signal)
              (set! received-at (wall-time)))
             ((and (= signal SIGINT) (> (- (wall-time) received-at) seconds-of-patience))
              (raise-interrupt "interrupted twice, so stopped at once"))))))
  (define (end! . _)
    (give-back!)
    (set! over? #t))
  (dynamic-wind
    (const #t)
    ;; An error may open a REPL without unwinding, and Ctrl-C must work there.
    (lambda () (with-throw-handler #t (lambda () (proc (lambda () received))) end!))
    end!)
  received)
