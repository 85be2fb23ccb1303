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
  #:use-module (refmap run status-file)
  #:export (current-journal
            make-journal
            journal-halt
            journal-resumed?
            journal-lenient?
            journal-tentative?
            journal-interruption
            set-journal-interruption!
            checkpoint-file
            checkpointed-calls
            begin-call!
            refuse-changes
            settle-call!
            note-progress!
            at-finish!
            finish-journal!
            save-journal!))

(define-record-type <journal>
  (%make-journal folder context assigned halt resumed? lenient? end-times tentative? last-call
                 untils progress saved-at finishers interruption)
  journal?
  (folder journal-folder)
  (context journal-context)
  (assigned journal-assigned)           ;parameter values known before the program declares them
  (halt journal-halt)                   ;(call . steps) at which to act out an interruption
  (resumed? journal-resumed?)
  (lenient? journal-lenient?)           ;whether checkpoints may be out of date by design
  (end-times journal-end-times)         ;each (NAME OLD NEW), changed on trust as an end time
  (tentative? journal-tentative? set-journal-tentative!)
  (last-call journal-last-call)         ;the last call that had a checkpoint at the start
  (untils journal-untils set-journal-untils!) ;of the calls so far, latest first
  (progress journal-progress set-journal-progress!)
  (saved-at journal-saved-at set-journal-saved-at!)
  (finishers journal-finishers set-journal-finishers!)
  (interruption journal-interruption set-journal-interruption!))

;; The journal of the experiment being run, or #f.
(define current-journal (make-parameter #f))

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

(define* (make-journal folder context
                       #:key (assigned '()) halt resumed? lenient? (end-times '()) changed?)
  "Return the journal of the run with CONTEXT in FOLDER.  CHANGED? tells that it is resumed
with a program or parameters other than those on record."
  (%make-journal folder context assigned halt resumed? lenient? end-times changed?
                 (fold max 0 (checkpointed-calls folder)) '() 0 (wall-time) '() #f))

(define* (save-journal! journal status #:key error)
  "Write the record of JOURNAL, with STATUS and the message ERROR."
  (define context (journal-context journal))
  (set-journal-saved-at! journal (wall-time))
  (unless (and (journal-tentative? journal) (not (eq? status 'done)))
    (write-run-record
     (journal-folder journal)
     `((status . ,status)
       (progress . ,(if (eq? status 'done) 1 (journal-progress journal)))
       (error . ,error)
       (results . ,(context-results context))
       (parameters . ,(fold (lambda (entry all) (with-entry all (car entry) (cdr entry)))
                            (journal-assigned journal)
                            (recorded-parameters context)))
       (experiment . ,(context-name context))
       (edition . ,(current-edition))
       (stages . ,(context-stages context))
       (text . ,(context-text context))))))

(define (begin-call! journal until)
  "Count a call of run! with UNTIL in JOURNAL.  Return its number and its checkpoint file."
  (set-journal-untils! journal (cons until (journal-untils journal)))
  (let ((call (length (journal-untils journal))))
    (values call (checkpoint-file (journal-folder journal) call))))

(define (refuse-changes changes)
  "Refuse to resume because of CHANGES, each (WHAT OLD NEW)."
  (fail #f "cannot resume with another set-up: ~a~%~a"
        (string-join (map (lambda (change)
                            (apply simple-format #f "~a was ~s, and is now ~s" change))
                          changes)
                     "; ")
        "Use another folder, --force to start again, or --resume --force to go on regardless."))

(define (settle-call! journal call)
  "Note in JOURNAL that CALL has accepted its checkpoint, or has none.  Once that is true of
the last checkpoint, any changes go on record."
  (when (and (journal-tentative? journal) (>= call (journal-last-call journal)))
    (for-each (match-lambda
                ((and change (_ _ new))
                 (unless (memv (exact->inexact new) (journal-untils journal))
                   (refuse-changes (list change)))))
              (journal-end-times journal))
    (set-journal-tentative! journal #f)
    (save-journal! journal 'running)))

(define seconds-between-saves 3)

(define (note-progress! journal fraction-done)
  "Keep the progress in the record of JOURNAL fresh.  FRACTION-DONE is a thunk."
  (when (> (- (wall-time) (journal-saved-at journal)) seconds-between-saves)
    (set-journal-progress! journal (or (fraction-done) 0))
    (save-journal! journal 'running)))

(define (at-finish! journal key finish)
  "Have JOURNAL call FINISH when the experiment ends, in place of any earlier one with KEY.
Its argument tells whether the program ran to its end."
  (set-journal-finishers! journal (with-entry (journal-finishers journal) key finish)))

(define (finish-journal! journal done?)
  "Do what JOURNAL has put off until the end.  DONE? tells whether the program got there."
  (for-each (lambda (entry) ((cdr entry) done?)) (journal-finishers journal)))
