;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The checkpoint of one run! call in an experiment: writing it, and picking up from it.
;;;
;;; Picking up is usually a jump to the checkpoint.  But a hook may have added a solid, or
;;; kept something that no file can hold.  The checkpoint therefore names an anchor, the last
;;; step at which that happened; the call is computed again that far, and jumps from there.

(define-module (refmap run resume)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap base intervals)
  #:use-module (refmap io context)
  #:use-module (refmap io progress)
  #:use-module (refmap io provenance)
  #:use-module (refmap model)
  #:use-module (refmap model stepping)
  #:use-module (refmap run checkpoint)
  #:use-module (refmap run frame-writer)
  #:use-module (refmap run heap-snapshot)
  #:use-module (refmap run results)
  #:use-module (refmap run run-folder)
  #:use-module (refmap run schedule)
  #:export (begin-call
            call-number
            note-hooks!
            save-call!
            halt-due?
            pick-up!))

(define-record-type <call>
  (make-call run-folder schedule number file module origin results landings)
  call?
  (run-folder call-run-folder)
  (schedule call-schedule)
  (number call-number)
  (file call-file)
  (module call-module)
  (origin call-origin)                              ;(TIME . DIGEST) of the state at its start
  (results call-results)                            ;reported before it
  (landings call-landings set-call-landings!)       ;where it ended before it was extended
  (anchor call-anchor set-call-anchor!)             ;a count of steps
  (setup call-setup set-call-setup!)                ;at the anchor
  (snapshot call-snapshot set-call-snapshot!))      ;at the anchor

(define (call-simulation call)
  (schedule-simulation (call-schedule call)))

(define (drop-anchor! call)
  (let ((sim (call-simulation call)))
    (set-call-anchor! call (simulation-steps sim))
    (set-call-setup! call (simulation-setup sim))
    (set-call-snapshot! call (take-heap-snapshot sim (call-module call)
                                                 (schedule-procedures (call-schedule call))))))

(define (begin-call run-folder schedule)
  "Return the next call of run! in the experiment of RUN-FOLDER, which is to follow SCHEDULE."
  (define sim (schedule-simulation schedule))
  (define-values (number file) (begin-call! run-folder (schedule-until schedule)))
  (let ((call (make-call run-folder schedule number file (current-module)
                         (cons (simulation-time sim) (state-digest (simulation-state sim)))
                         (context-results (current-context)) '())))
    (drop-anchor! call)
    call))

(define (same-setup? call)
  (equal? (call-setup call) (simulation-setup (call-simulation call))))

(define (note-hooks! call)
  "Tell CALL that hooks have just run."
  (unless (same-setup? call)
    (drop-anchor! call)))

(define (halt-due? call)
  "Has CALL come to where the run that is being reproduced was interrupted?"
  (match (run-folder-halt (call-run-folder call))
    (#f #f)
    ((number . steps)
     (and (= number (call-number call)) (>= (simulation-steps (call-simulation call)) steps)))))

;;; Saving.

(define (results-beyond earlier)
  (lset-difference equal? (context-results (current-context)) earlier))

(define (save-call! call outcome)
  "Write the checkpoint of CALL, whose OUTCOME so far is reached, stopped or paused."
  (let* ((schedule (call-schedule call))
         (sim (schedule-simulation schedule))
         (changes (and (same-setup? call) (heap-changes (call-snapshot call)))))
    (unless (run-folder-tentative? (call-run-folder call))
      (write-checkpoint
       'run! sim (call-file call) #t
       #:bookmarks (simulation-bookmarks sim)
       #:run-state `((outcome . ,outcome)
                     (until . ,(schedule-until schedule))
                     (time . ,(simulation-time sim))
                     (steps . ,(simulation-steps sim))
                     (origin . ,(call-origin call))
                     (landings . ,(call-landings call))
                     (anchor . ,(if changes (call-anchor call) (simulation-steps sim)))
                     (memory . ,changes)
                     (bookmark . ,(and=> (schedule-writer schedule) writer-bookmark))
                     (results . ,(results-beyond (call-results call))))))))

;;; Picking up.

(define (refuse call message . arguments)
  (fail #f "cannot resume from ~a: ~a" (basename (call-file call))
        (apply simple-format #f message arguments)))

(define (same-build? checkpoint)
  (equal? (checkpoint-build checkpoint) (build-description)))

(define (same-origin? call checkpoint)
  "Did CALL start from the state that the call which wrote CHECKPOINT did?  Another build
rounds otherwise, so of that only the time can be asked."
  (match (list (call-origin call) (assq-ref (checkpoint-run-state checkpoint) 'origin))
    (((time . sum) (old-time . old-sum))
     (if (same-build? checkpoint)
         (equal? sum old-sum)
         (eqv? time old-time)))))

(define (load-checkpoint call)
  "Return the checkpoint of CALL, or #f if it has none that is still of use."
  (let* ((run-folder (call-run-folder call))
         (checkpoint (and (file-exists? (call-file call)) (read-checkpoint #f (call-file call)))))
    (cond ((or (not checkpoint) (same-origin? call checkpoint)) checkpoint)
          ;; An earlier call has been extended, and this one follows on from it.
          ((and (run-folder-stale-ok? run-folder) (> (call-number call) 1)) #f)
          (else (refuse call "it is from another set-up: ~a"
                        (or (setup-difference checkpoint (call-simulation call))
                            "the initial state differs"))))))

(define (catch-up! call state there? pause?)
  "Compute CALL again as the run STATE says it went, until the thunk THERE? is true.  Return #f
if PAUSE? ends that early."
  (let next ((goals (append (assq-ref state 'landings) (list (assq-ref state 'until)))))
    (or (there?)
        (null? goals)
        (match (advance! (call-schedule call) (car goals)
                         (lambda (hooked? end?) (or (pause?) (there?))))
          ('reached (next (cdr goals)))
          ('stopped #t)
          ('paused (there?))))))

(define (report-again! results)
  "Report those RESULTS that hooks reported in the time that has been jumped over."
  (for-each (match-lambda ((name . value) (report! name value)))
            (lset-difference equal? results (context-results (current-context)))))

(define (jump! call checkpoint)
  "Take CALL from its anchor to CHECKPOINT.  Return #f, after saying why, if it cannot jump."
  (let* ((state (checkpoint-run-state checkpoint))
         (writer (schedule-writer (call-schedule call)))
         (restore-heap! (and=> (assq-ref state 'memory)
                               (lambda (changes) (heap-restorer (call-snapshot call) changes)))))
    (define (cannot reason)
      (notify "~a, so the run is computed again to t = ~a" reason (assq-ref state 'time))
      #f)
    (cond ((not restore-heap!)
           (cannot "The experiment's variables are not those of the checkpoint"))
          ((and writer (not (move-to-bookmark! writer (assq-ref state 'bookmark))))
           (cannot "The dataset lacks frames from before the checkpoint"))
          (else
           (restore-state! (call-simulation call) (checkpoint-state checkpoint))
           (restore-heap!)
           (report-again! (assq-ref state 'results))
           #t))))

(define (reach-checkpoint! call checkpoint pause?)
  "Bring CALL to the state of CHECKPOINT.  Return #f if PAUSE? ends that early."
  (define state (checkpoint-run-state checkpoint))
  (define sim (call-simulation call))
  ;; Another build may take other steps, so only times and set-ups are common ground with it.
  (define (at-checkpoint?)
    (if (same-build? checkpoint)
        (>= (simulation-steps sim) (assq-ref state 'steps))
        (reached? (simulation-time sim) (assq-ref state 'time))))
  (define (at-anchor?)
    (if (same-build? checkpoint)
        (>= (simulation-steps sim) (assq-ref state 'anchor))
        (or (at-checkpoint?)
            (and (assq-ref state 'memory) (not (setup-difference checkpoint sim))))))
  (define (compute-again! there?)
    (begin-schedule! (call-schedule call))
    (catch-up! call state there? pause?))
  (define (check-setup)
    (and=> (setup-difference checkpoint sim)
           (lambda (difference) (refuse call "it is from another set-up: ~a" difference)))
    #t)
  (unless (at-anchor?)
    (notify "Computing again to step ~a, because a hook ~a" (assq-ref state 'anchor)
            (if (assq-ref state 'memory)
                "changed the set-up there"
                "keeps more than numbers, text, lists and arrays")))
  (and (or (at-anchor?)
           (and (compute-again! at-anchor?) (drop-anchor! call)))
       (check-setup)
       (or (not (assq-ref state 'memory))
           (jump! call checkpoint)
           (compute-again! at-checkpoint?))))

(define (pick-up! call pause?)
  "Bring CALL to where its checkpoint left off, if it has one.  Return ended if nothing is left
for it to do, ready if there is, and paused if the thunk PAUSE? broke in before that point."
  (define run-folder (call-run-folder call))
  (define until (schedule-until (call-schedule call)))
  (match (load-checkpoint call)
    (#f (settle-call! run-folder (call-number call))
        (unless (run-folder-tentative? run-folder)
          (remove-file (call-file call)))
        'ready)
    (checkpoint
     (let* ((state (checkpoint-run-state checkpoint))
            (time (assq-ref state 'time))
            (outcome (assq-ref state 'outcome)))
       (unless (reached? until time)
         (refuse call "it is at t = ~a, which is past #:until ~a" time until))
       (unless (same-build? checkpoint)
         (warn-user 'run! "the checkpoint is from ~a and this is ~a, so results may differ \
from an unbroken run: in their last digits, or by the scheme's error if that has changed"
                    (checkpoint-build checkpoint) (build-description)))
       (cond ((not (reach-checkpoint! call checkpoint pause?)) 'paused)
             (else
              (settle-call! run-folder (call-number call))
              (set-call-landings! call (append (assq-ref state 'landings)
                                               (if (eq? outcome 'reached) (list time) '())))
              (cond ((or (eq? outcome 'stopped) (reached? time until)) 'ended)
                    (else (notify "Resuming from t = ~a" time)
                          'ready))))))))
