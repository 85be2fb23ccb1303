;;; SIGINT and SIGTERM, at a moment of our choosing.

(define-module (refmap interrupts)
  #:use-module (ice-9 match)
  #:use-module (ice-9 threads)
  #:use-module (refmap progress)
  #:export (raise-interrupt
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

(define (call-with-signal-handler handler thunk)
  "Call THUNK with HANDLER in charge of SIGINT and SIGTERM."
  (define signals (if (eq? (current-thread) main-thread) (list SIGINT SIGTERM) '()))
  (define actions (map (const (cons handler SA_RESTART)) signals))
  (define (swap!)
    (set! actions (map (match-lambda* ((signal (action . flags)) (sigaction signal action flags)))
                       signals actions)))
  (dynamic-wind swap! thunk swap!))

;; A signal often comes twice at once, from a terminal and from a parent process.
(define seconds-of-patience 2)

(define (call-with-deferred-signals proc)
  "Call PROC with a procedure that returns the signal received meanwhile, or #f.  If PROC
is slow to notice, a second signal interrupts it at once."
  (define received #f)
  (define received-at #f)
  (call-with-signal-handler
   (lambda (signal)
     (cond ((not received)
            (set! received signal)
            (set! received-at (wall-time)))
           ((> (- (wall-time) received-at) seconds-of-patience)
            (raise-interrupt "interrupted twice, so stopped at once"))))
   (lambda () (proc (lambda () received)))))
