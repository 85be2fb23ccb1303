;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; An experiment's dealings with its folder: the record, and a checkpoint for each run! call.
;;;
;;; An experiment is resumed by running its program again from the top, while each
;;; call of run! picks up from its own checkpoint.  If it is resumed with changes,
;;; the folder is left alone until the last checkpoint has accepted them.

(define-module (refmap run run-folder)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap base edition)
  #:use-module (refmap io context)
  #:use-module (refmap io progress)
  #:use-module (refmap io provenance)
  #:use-module ((refmap model grid) #:select (grid-refinement))
  #:use-module (refmap run status-file)
  #:export (current-run-folder
            make-run-folder
            run-folder-halt
            run-folder-resumed?
            run-folder-stale-ok?
            run-folder-tentative?
            run-folder-interruption
            set-run-folder-interruption!
            checkpoint-file
            checkpointed-calls
            begin-call!
            refuse-changes
            settle-call!
            note-progress!
            at-finish!
            finish-run-folder!
            save-status!))

(define-record-type <run-folder>
  (%make-run-folder folder context assigned halt resumed? stale-ok? end-times tentative? last-call
                    untils progress saved-at finishers interruption)
  run-folder?
  (folder run-folder-path)
  (context run-folder-context)
  (assigned run-folder-assigned)        ;parameter values known before the program declares them
  (halt run-folder-halt)                ;(call . steps) at which to act out an interruption
  (resumed? run-folder-resumed?)
  (stale-ok? run-folder-stale-ok?)      ;whether checkpoints may be out of date by design
  (end-times run-folder-end-times)      ;each (NAME OLD NEW), changed on trust as an end time
  (tentative? run-folder-tentative? set-run-folder-tentative!)
  (last-call run-folder-last-call)      ;the last call that had a checkpoint at the start
  (untils run-folder-untils set-run-folder-untils!) ;of the calls so far, latest first
  (progress run-folder-progress set-run-folder-progress!)
  (saved-at run-folder-saved-at set-run-folder-saved-at!)
  (finishers run-folder-finishers set-run-folder-finishers!)
  (interruption run-folder-interruption set-run-folder-interruption!))

;; The folder of the experiment being run, or #f.
(define current-run-folder (make-parameter #f))

(define (checkpoint-file folder call)
  "Return the name in FOLDER of the checkpoint of the run! call numbered CALL."
  (in-vicinity folder (simple-format #f "run-~a.checkpoint" call)))

(define (checkpointed-calls folder)
  "Return the numbers of the run! calls that have a checkpoint in FOLDER, in order."
  (sort (filter-map (lambda (name)
                      (and=> (string-match "^run-([1-9][0-9]*)\\.checkpoint$" name)
                             (lambda (found) (string->number (match:substring found 1)))))
                    (or (scandir folder) '()))
        <))

(define* (make-run-folder folder context
                          #:key (assigned '()) halt resumed? stale-ok? (end-times '()) changed?)
  "Return the object for the run with CONTEXT in FOLDER.  CHANGED? tells that it is resumed
with a program or parameters other than those on record."
  (%make-run-folder folder context assigned halt resumed? stale-ok? end-times changed?
                    (fold max 0 (checkpointed-calls folder)) '() 0 (wall-time) '() #f))

(define* (save-status! run-folder status #:key error)
  "Write the record of RUN-FOLDER, with STATUS and the message ERROR."
  (define context (run-folder-context run-folder))
  (set-run-folder-saved-at! run-folder (wall-time))
  (unless (and (run-folder-tentative? run-folder) (not (eq? status 'done)))
    (write-run-record
     (run-folder-path run-folder)
     `((status . ,status)
       (progress . ,(if (eq? status 'done) 1 (run-folder-progress run-folder)))
       (error . ,error)
       (results . ,(context-results context))
       (parameters . ,(fold (lambda (entry all) (with-entry all (car entry) (cdr entry)))
                            (run-folder-assigned run-folder)
                            (recorded-parameters context)))
       (experiment . ,(context-name context))
       (edition . ,(current-edition))
       (refinement . ,(grid-refinement))
       (stages . ,(context-stages context))
       (text . ,(context-text context))))))

(define (begin-call! run-folder until)
  "Count a call of run! with UNTIL in RUN-FOLDER.  Return its number and its checkpoint file."
  (set-run-folder-untils! run-folder (cons until (run-folder-untils run-folder)))
  (let ((call (length (run-folder-untils run-folder))))
    (values call (checkpoint-file (run-folder-path run-folder) call))))

(define (refuse-changes changes)
  "Refuse to resume because of CHANGES, each (WHAT OLD NEW)."
  (fail #f "cannot resume with another set-up: ~a~%~a"
        (string-join (map (lambda (change)
                            (apply simple-format #f "~a was ~s, and is now ~s" change))
                          changes)
                     "; ")
        "Use another folder, --force to start again, or --resume --force to go on regardless."))

(define (settle-call! run-folder call)
  "Note in RUN-FOLDER that CALL has accepted its checkpoint, or has none.  Once that is true of
the last checkpoint, any changes go on record."
  (when (and (run-folder-tentative? run-folder) (>= call (run-folder-last-call run-folder)))
    (for-each (match-lambda
                ((and change (_ _ new))
                 (unless (memv (exact->inexact new) (run-folder-untils run-folder))
                   (refuse-changes (list change)))))
              (run-folder-end-times run-folder))
    (set-run-folder-tentative! run-folder #f)
    (save-status! run-folder 'running)))

(define seconds-between-saves 3)

(define (note-progress! run-folder fraction-done)
  "Keep the progress in the record of RUN-FOLDER fresh.  FRACTION-DONE is a thunk."
  (when (> (- (wall-time) (run-folder-saved-at run-folder)) seconds-between-saves)
    (set-run-folder-progress! run-folder (or (fraction-done) 0))
    (save-status! run-folder 'running)))

(define (at-finish! run-folder key finish)
  "Have RUN-FOLDER call FINISH when the experiment ends, in place of any earlier one with KEY.
Its argument tells whether the program ran to its end."
  (set-run-folder-finishers! run-folder (with-entry (run-folder-finishers run-folder) key finish)))

(define (finish-run-folder! run-folder done?)
  "Do what RUN-FOLDER has put off until the end.  DONE? tells whether the program got there."
  (for-each (lambda (entry) ((cdr entry) done?)) (run-folder-finishers run-folder)))
