;;; Recording a simulation in a dataset, through any number of run! calls and restarts.
;;;
;;; After a restart the file may be ahead of the simulation.  A frame that comes out
;;; again as the file has it is passed over; at the first that does not, the file is cut.

(define-module (refmap run frame-writer)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap io context)
  #:use-module (refmap io dataset)
  #:use-module (refmap io growing-file)
  #:use-module (refmap io names)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io provenance)
  #:use-module (refmap io variables)
  #:use-module (refmap model)
  #:use-module (refmap run results)
  #:use-module (refmap run run-folder)
  #:export (open-recorder
            recorder-frames
            record-frame!
            pause-recorder!
            recorder-bookmark
            move-to-bookmark!
            simulation-bookmarks
            set-simulation-bookmarks!))

(define-record-type <recorder>
  (%make-recorder name file fields precision frames samples tidied calls results)
  recorder?
  (name recorder-name)                                 ;as the user gave it
  (file recorder-file)
  (fields recorder-fields)
  (precision recorder-precision)                       ;of the fields: single or double
  (overwrite? recorder-overwrite? set-recorder-overwrite!)
  (frames recorder-frames set-recorder-frames!)        ;that the simulation has got through
  (samples recorder-samples set-recorder-samples!)     ;the same, of its probes
  (time recorder-time set-recorder-time!)              ;of the last of those frames
  (stamp recorder-stamp set-recorder-stamp!)           ;of the file as we left it, if any
  (ahead recorder-ahead set-recorder-ahead!)           ;frames in a file not yet written to
  (header recorder-header set-recorder-header!)        ;what forces a new file if it changes
  (room recorder-room set-recorder-room!)              ;lengths of the file's dimensions
  (setup recorder-setup set-recorder-setup!)           ;attributes that describe the simulation
  (tidied recorder-tidied set-recorder-tidied!)        ;frames when spare room was last cut
  (calls recorder-calls set-recorder-calls!)
  (results recorder-results set-recorder-results!))    ;reported outside an experiment

(define (make-recorder name file fields precision)
  (%make-recorder name file (or fields default-fields) (or precision 'double) 0 0 0 0 '()))

;; The recorders of each simulation, and the bookmarks of the checkpoint that it came from.
(define recorders (make-object-property))
(define restored-bookmarks (make-object-property))

;;; Knowing our own file.

(define (file-stamp file)
  (and=> (stat file #f) (lambda (status) (cons (stat:ino status) (stat:size status)))))

(define (stamp! recorder)
  (set-recorder-stamp! recorder (file-stamp (recorder-file recorder))))

(define (still-ours? recorder)
  "Is the file of RECORDER the one that it wrote, and has nobody else added to it?"
  (and (recorder-stamp recorder)
       (equal? (recorder-stamp recorder) (file-stamp (recorder-file recorder)))))

(define (frame-count id)
  (cdar (netcdf-dimensions id "time")))

(define (frame-signature id frames)
  "Return what tells the open dataset ID from others after FRAMES frames."
  (digest (append (map (lambda (name) (netcdf-read id name)) '("x" "y"))
                  (map (lambda (name) (netcdf-read id name (list frames)))
                       '("time" "steps" "kinetic_energy")))))

(define (dataset-fields id)
  (map string->symbol (string-tokenize (assoc-ref (netcdf-attributes id) "fields"))))

(define (dataset-precision id)
  "Return the precision of the fields in the open dataset ID, or #f if it has none."
  (match (dataset-fields id)
    (() #f)
    ((field . _) (if (eq? (netcdf-type id (netcdf-name field)) 'float) 'single 'double))))

(define (probing file use)
  "Return what USE makes of the open dataset FILE, or #f if it is not a dataset of a run."
  (false-if-exception
   (call-with-netcdf 'run! file
     (lambda (id)
       (check-format 'run! file (netcdf-attributes id))
       (use id)))))

;;; Bookmarks: (FRAMES SAMPLES SIGNATURE), a place in a dataset that a checkpoint can keep.

(define (recorder-bookmark recorder)
  "Return the place of RECORDER in its dataset, once that is safely on disk; or #f."
  (let ((file (recorder-file recorder))
        (frames (recorder-frames recorder)))
    (and (positive? frames)
         (probing file (lambda (id)
                         (flush-to-disk file)
                         (list frames (recorder-samples recorder) (frame-signature id frames)))))))

(define (move-to-bookmark! recorder bookmark)
  "Put RECORDER at BOOKMARK in its file as that is now.  Return #f, changing nothing, if the
file does not hold the frames that the bookmark was made from."
  (probing (recorder-file recorder)
           (lambda (id)
             (match bookmark
               ((frames samples signature)
                (and (<= frames (frame-count id))
                     (equal? (dataset-fields id) (recorder-fields recorder))
                     (memq (dataset-precision id) (list #f (recorder-precision recorder)))
                     (or (zero? frames) (equal? signature (frame-signature id frames)))
                     (begin
                       (set-recorder-frames! recorder frames)
                       (set-recorder-samples! recorder samples)
                       (set-recorder-time!
                        recorder
                        (and (positive? frames)
                             (f64vector-ref (netcdf-read id "time") (- frames 1))))
                       (set-recorder-ahead! recorder (frame-count id))
                       (set-recorder-header! recorder #f)
                       (set-recorder-results! recorder (stored-results id))
                       (stamp! recorder)
                       #t)))))))

(define (simulation-bookmarks sim)
  "Return the places of SIM in all its datasets."
  (match (filter-map recorder-bookmark (or (recorders sim) '()))
    (() (or (restored-bookmarks sim) '()))
    (bookmarks bookmarks)))

(define (set-simulation-bookmarks! sim bookmarks)
  "Have SIM go on from BOOKMARKS in any dataset that they fit, and forget where it was."
  (set! (recorders sim) '())
  (set! (restored-bookmarks sim) bookmarks))

;;; Opening.

(define (known-recorder sim name file fields precision overwrite?)
  "Return the recorder with which SIM has been writing FILE, if it can go on."
  (define (refuse what old new)
    (and (not overwrite?)
         (fail 'run! "~a records ~a ~a; to record ~a, choose another #:output" name what old new)))
  (match (find (lambda (recorder) (string=? (recorder-file recorder) file))
               (or (recorders sim) '()))
    ((or #f (? (negate still-ours?))) #f)
    (recorder
     (cond ((and fields (not (lset= eq? fields (recorder-fields recorder))))
            (refuse "the fields" (recorder-fields recorder) fields))
           ((and precision (pair? (recorder-fields recorder))
                 (not (eq? precision (recorder-precision recorder))))
            (refuse "with the #:precision" (recorder-precision recorder) precision))
           (else recorder)))))

(define (new-recorder sim name file fields precision overwrite?)
  "Return a recorder for FILE that goes on from a checkpoint if it can, and else starts anew."
  (define journal (current-journal))
  (define (at bookmark)
    (define (inherited property)
      (and (positive? (car bookmark)) (probing file property)))
    (let ((recorder (make-recorder name file (or fields (inherited dataset-fields))
                                   (or precision (inherited dataset-precision)))))
      (and (move-to-bookmark! recorder bookmark) recorder)))
  (or (any at (sort (or (restored-bookmarks sim) '()) (lambda (a b) (> (car a) (car b)))))
      (and journal (journal-resumed? journal) (at '(0 0 #f)))
      (if (and (file-exists? file) (not overwrite?))
          (refuse-to-overwrite 'run! name)
          (make-recorder name file fields precision))))

;; Where results go outside an experiment.
(define latest-recorder #f)

(define (open-recorder sim name fields precision overwrite?)
  "Return the recorder of SIM for the dataset NAME.  FIELDS is a list and PRECISION single or
double; either may be #f, for what it has already or else the default.  A file that is not this
simulation's is refused unless OVERWRITE?."
  (let* ((file (in-vicinity (with-file-errors 'run! "write" name
                              (lambda () (canonicalize-path (dirname name))))
                            (basename name)))
         (may-overwrite? (or overwrite? (overwrite-allowed?)))
         (recorder (or (known-recorder sim name file fields precision overwrite?)
                       (new-recorder sim name file fields precision may-overwrite?))))
    (set-recorder-overwrite! recorder may-overwrite?)
    (set-recorder-calls! recorder (+ (recorder-calls recorder) 1))
    (set! (recorders sim)
          (cons recorder (remove (lambda (other) (string=? (recorder-file other) file))
                                 (or (recorders sim) '()))))
    (set! latest-recorder recorder)
    (and=> (current-journal)
           (lambda (journal)
             (at-finish! journal file
                         (lambda (done?)
                           ;; A run that stops while catching up must not cut the file.
                           (when (or done? (not (recorder-ahead recorder)))
                             (tidy! recorder))))))
    recorder))

;;; Writing.

(define (results-of recorder)
  (match (current-context)
    (#f (recorder-results recorder))
    (context (context-results context))))

(define (result-columns results others)
  "Return RESULTS as variables that can stand beside the columns OTHERS."
  (define taken
    (append-map (lambda (column) (cons (column-name column) (map car (column-dimensions column))))
                others))
  (define spellings (let ((labels (map car results))) (map (name-speller labels) labels)))
  (define (prefix spelling)
    (let try ((prefix "") (avoided taken))
      (if (member (string-append prefix spelling) avoided)
          (try (string-append "result_" prefix) (append spellings taken))
          prefix)))
  (define prefixes (map prefix spellings))
  (define names (map string-append prefixes spellings))
  (define (column result prefix name)
    (match-let* (((label . value) result)
                 (given (string-append prefix (name->string label)))
                 (index (unused-name (string-append name "_index") names)))
      (encoded->column
       (encode-variable 'report!
                        `(,given ,(if (list? value) (list index) '()) ,value
                                 (long-name . ,(name->string label)) (role . "result"))
                        #:spell (lambda (part) (if (eq? part given) name part))
                        #:taken names))))
  (map column results prefixes names))

(define (result-column? column)
  (equal? (assoc-ref (column-attributes column) "role") "result"))

(define (global-attributes recorder results)
  `(("Conventions" . "CF-1.8")
    ,@(format-attributes "dataset")
    ("dataset_name" . ,(recorder-name recorder))
    ("fields" . ,(string-join (map symbol->string (recorder-fields recorder))))
    ,@(recorder-setup recorder)
    ,@(provenance-attributes)
    ,@(if (null? results) '() `(("results" . ,(datum->text results))))))

(define (present-frame recorder sim)
  (frame-columns sim (recorder-fields recorder) (recorder-precision recorder)))

(define (sample-count columns)
  (or (any (lambda (column) (assoc-ref (column-dimensions column) "probe_time")) columns) 0))

(define (store! recorder sim columns)
  "Write COLUMNS of SIM in the file of RECORDER: in place if they fit, or else in a new file."
  (define header (cons (map column-name columns) (provenance-attributes)))
  (define room (or (recorder-room recorder) '()))
  (when (and (recorder-stamp recorder) (not (still-ours? recorder)))
    (fail 'run! "~a has been changed or removed by something else, perhaps another run"
          (recorder-name recorder)))
  (if (and (equal? header (recorder-header recorder)) (has-room? room columns))
      (dynamic-wind
        (const #t)
        (lambda ()
          (append-to-netcdf 'run! (recorder-file recorder)
            (lambda (id) (write-columns id columns room (recorder-frames recorder)))))
        (lambda () (stamp! recorder)))
      (let* ((own (append (coordinate-columns sim (recorder-fields recorder)) columns))
             (results (if (current-context) '() (recorder-results recorder)))
             (all (append own (result-columns results own)))
             (room (make-room all room)))
        (set-recorder-setup! recorder (simulation-attributes sim))
        (rewrite-dataset 'run! (recorder-file recorder) all (global-attributes recorder results)
                         #:room room #:frames (recorder-frames recorder)
                         #:new? (zero? (recorder-frames recorder))
                         #:overwrite? (recorder-overwrite? recorder))
        (set-recorder-room! recorder room)
        (set-recorder-header! recorder header)
        (set-recorder-ahead! recorder #f)
        (stamp! recorder))))

(define (catching-up? recorder)
  (< (recorder-frames recorder) (or (recorder-ahead recorder) 0)))

(define (repeated-frame? recorder columns)
  "Is the next frame of RECORDER, in COLUMNS, in its file already?  Fail if another is in its
place that may not be overwritten."
  (let ((frame (recorder-frames recorder)))
    (and (catching-up? recorder)
         (or (call-with-netcdf 'run! (recorder-file recorder)
               (lambda (id) (holds-frame? id columns frame)))
             (and (not (recorder-overwrite? recorder))
                  (fail 'run! "~a has other frames after t = ~a; ~a"
                        (recorder-name recorder) (recorder-time recorder)
                        "replace them with #:overwrite? #t, or choose another #:output"))))))

(define (record-frame! recorder sim)
  "Add the present state of SIM to the dataset of RECORDER, unless it ends with this time."
  (unless (eqv? (recorder-time recorder) (simulation-time sim))
    (let ((columns (append (probe-columns sim (recorder-samples recorder))
                           (present-frame recorder sim))))
      (call-with-blocked-asyncs
       (lambda ()
         (unless (repeated-frame? recorder columns)
           (store! recorder sim columns))
         (set-recorder-frames! recorder (+ (recorder-frames recorder) 1))
         (set-recorder-samples! recorder (sample-count columns))
         (set-recorder-time! recorder (simulation-time sim)))))))

;;; Tidying.

(define (tidy! recorder)
  "Leave the file of RECORDER with its results and no spare room, if it is still ours."
  (define file (recorder-file recorder))
  (define frames (recorder-frames recorder))
  (define results (results-of recorder))
  (define attributes (global-attributes recorder results))
  (define (outline attributes)
    (map (match-lambda ((name . value) (cons name (and (string? value) value)))) attributes))
  (when (and (positive? frames) (still-ours? recorder))
    (match (call-with-netcdf 'run! file
             (lambda (id) (list (read-columns id) (netcdf-attributes id) (frame-count id))))
      ((columns old-attributes old-frames)
       (unless (and (= frames old-frames) (equal? (outline attributes) (outline old-attributes)))
         (let* ((samples `(("probe_time" . ,(max 1 (recorder-samples recorder)))))
                (own (map (lambda (column) (resize-column column samples))
                          (remove result-column? columns))))
           (rewrite-dataset 'run! file (append own (result-columns results own)) attributes
                            #:frames frames))
         (set-recorder-header! recorder #f)
         (set-recorder-ahead! recorder #f)
         (stamp! recorder))))
    (set-recorder-tidied! recorder frames)))

(define (save-probes! recorder sim)
  "Write what the probes of SIM have seen since the last frame of RECORDER."
  (let ((probes (probe-columns sim (recorder-samples recorder))))
    (when (and (still-ours? recorder) (not (recorder-ahead recorder))
               (positive? (recorder-frames recorder))
               (> (sample-count probes) (recorder-samples recorder)))
      (store! recorder sim
              (append probes
                      (map (lambda (column)
                             (if (column-in-frame? column) (resize-column column '()) column))
                           (present-frame recorder sim))))
      (set-recorder-samples! recorder (sample-count probes)))))

(define (pause-recorder! recorder sim)
  "End a call of run! on SIM, finished or not, for RECORDER.  An experiment tidies its datasets
when it ends.  Elsewhere any call may be the last, but tidying copies the file, so after the
first few calls it waits until the frames have doubled."
  (set-recorder-setup! recorder (simulation-attributes sim))
  (save-probes! recorder sim)
  (when (and (not (current-journal))
             (not (catching-up? recorder))
             (or (<= (recorder-calls recorder) 8)
                 (>= (recorder-frames recorder) (* 2 (recorder-tidied recorder)))))
    (tidy! recorder)))

(add-hook! loose-result-hook
           (lambda (name value)
             (when (and latest-recorder (not (catching-up? latest-recorder)))
               (check-distinct name (map car (recorder-results latest-recorder)))
               (set-recorder-results! latest-recorder
                                      (with-entry (recorder-results latest-recorder) name value))
               (tidy! latest-recorder))))
