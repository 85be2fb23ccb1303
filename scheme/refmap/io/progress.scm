;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Progress on standard error: a bar on a terminal, and elsewhere a line now and then.

(define-module (refmap io progress)
  #:use-module (ice-9 format)
  #:use-module (srfi srfi-9)
  #:use-module (refmap io context)
  #:export (wall-time
            duration->text
            announce
            notify
            make-progress
            progress-due?
            show-progress!
            clear-progress!
            finish-progress!))

(define (wall-time)
  "Return the seconds that have passed since some fixed moment."
  (/ (get-internal-real-time) 1.0 internal-time-units-per-second))

(define (duration->text seconds)
  "Return SECONDS as people say it, such as \"8 s\" or \"2 h 05 min\"."
  (let ((whole (inexact->exact (round seconds))))
    (cond ((< seconds 9.95) (format #f "~,1f s" seconds))
          ((< whole 60) (format #f "~d s" whole))
          ((< whole 3600) (format #f "~d min ~2,'0d s" (quotient whole 60) (remainder whole 60)))
          (else (format #f "~d h ~2,'0d min" (quotient whole 3600)
                        (quotient (remainder whole 3600) 60))))))

(define (tell text)
  "Put TEXT on standard error.  A terminal that has closed must not cost the run its checkpoint."
  (catch 'system-error
    (lambda ()
      (display text (current-error-port))
      (force-output (current-error-port)))
    (const #f)))

(define bar-on-screen? #f)

(define (clear-progress!)
  "Take any bar off the screen, to make way for other output."
  (when bar-on-screen?
    (tell "\r\x1b[K")
    (set! bar-on-screen? #f)))

(define (announce message . arguments)
  "Tell the user MESSAGE, a simple-format string for ARGUMENTS, even if asked to be quiet.  This is
for the outcome of a command."
  (clear-progress!)
  (tell (string-append (apply simple-format #f message arguments) "\n")))

(define (notify message . arguments)
  "Announce MESSAGE, a simple-format string for ARGUMENTS, unless asked to be quiet."
  (unless (quiet?)
    (apply announce message arguments)))

(define-record-type <progress>
  (%make-progress label terminal? start due origin)
  progress?
  (label progress-label)
  (terminal? progress-terminal?)
  (start progress-start)
  (due progress-due set-progress-due!)            ;when to show it next
  (origin progress-origin set-progress-origin!))  ;the first (time . fraction) shown

(define (make-progress label)
  "Return the progress of a task called LABEL, a string that may be empty, starting now."
  (%make-progress label (and (isatty? (current-error-port)) (not (equal? (getenv "TERM") "dumb")))
                  (wall-time) (wall-time) #f))

(define (progress-due? progress)
  "Would show-progress! do anything with PROGRESS now?"
  (and (not (quiet?)) (>= (wall-time) (progress-due progress))))

(define (bar fraction)
  (let* ((width 16)
         (full (inexact->exact (floor (* width fraction)))))
    (string-append "[" (make-string full #\#) (make-string (- width full) #\.) "] ")))

(define (describe progress fraction text ending)
  (let ((label (progress-label progress)))
    (format #f "~a~a~@[~3d%  ~]~a~@[  ~a~]"
            (if (string-null? label) "" (string-append label " "))
            (if (and fraction (progress-terminal? progress)) (bar fraction) "")
            (and fraction (inexact->exact (floor (* 100 fraction))))
            text ending)))

(define (time-left progress fraction)
  (let ((origin (progress-origin progress)))
    (and fraction (cdr origin) (> fraction (cdr origin))
         (string-append (duration->text (* (- (wall-time) (car origin))
                                           (/ (- 1 fraction) (- fraction (cdr origin)))))
                        " left"))))

(define (show-progress! progress fraction text)
  "Show that FRACTION of the task of PROGRESS is done, or #f if that is unknown, with TEXT
and the time left.  Call it as often as is convenient; the first call starts the clock."
  (when (progress-due? progress)
    (let* ((now (wall-time))
           (fraction (and fraction (max 0 (min 1 fraction))))
           (first? (not (progress-origin progress))))
      (cond (first? (set-progress-origin! progress (cons now fraction)))
            ((progress-terminal? progress)
             ;; With wrapping off, a narrow terminal cuts the line and does not scroll.
             (tell (format #f "\r\x1b[?7l~a\x1b[K\x1b[?7h\r"
                           (describe progress fraction text (time-left progress fraction))))
             (set! bar-on-screen? #t))
            (else (notify "~a" (describe progress fraction text (time-left progress fraction)))))
      (set-progress-due! progress
                         (+ now (if (progress-terminal? progress)
                                    0.2
                                    (max 5 (min 300 (/ (- now (progress-start progress)) 2)))))))))

(define* (finish-progress! progress #:optional text)
  "End PROGRESS, leaving in its place TEXT, if any, and the time taken."
  (clear-progress!)
  (when text
    (notify "~a" (describe progress 1 text
                           (string-append
                            "in " (duration->text (- (wall-time) (progress-start progress))))))))
