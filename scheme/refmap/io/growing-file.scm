;;; A dataset that grows, and that a reader or a crash finds whole at every moment.
;;;
;;; A classic NetCDF file can grow along one dimension only, here time.  The others that
;;; grow (probe samples, solids, tethers...) are given spare room, full of missing values.
;;; When that runs out, or the header must change, the file is written anew beside the old
;;; one and renamed over it.

(define-module (refmap io growing-file)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:use-module (refmap base files)
  #:use-module (refmap io dataset)
  #:use-module (refmap io netcdf)
  #:export (make-column
            column-name
            column-dimensions
            column-attributes
            column-values
            column-in-frame?
            encoded->column
            resize-column
            read-columns
            make-room
            has-room?
            write-columns
            holds-frame?
            rewrite-dataset))

;; A variable with some of its values: one frame if its first dimension is time, which then
;; has the length 1; otherwise all of them from the index FIRST of its first dimension.
(define-record-type <column>
  (%make-column name type dimensions attributes values first)
  column?
  (name column-name)
  (type column-type)
  (dimensions column-dimensions)
  (attributes column-attributes)
  (values column-values)
  (first column-first))

(define* (make-column name dimensions attributes values #:key (type 'double) (first 0))
  "Return the variable NAME with the alists DIMENSIONS and ATTRIBUTES, and VALUES or #f."
  (%make-column name type dimensions attributes values first))

(define (encoded->column encoded)
  "Return as a column a variable that encode-variable has ENCODED."
  (match (variable-definition encoded)
    ((name type _ . attributes)
     (make-column name (variable-dimensions encoded) attributes (variable-values encoded)
                  #:type type))))

(define (column-in-frame? column)
  "Does COLUMN have a value in each frame?"
  (match (column-dimensions column)
    ((("time" . _) . _) #t)
    (_ #f)))

(define (resize-column column lengths)
  "Return COLUMN without values, and with the dimensions in the alist LENGTHS changed."
  (make-column (column-name column)
               (map (lambda (dimension) (or (assoc (car dimension) lengths) dimension))
                    (column-dimensions column))
               (column-attributes column) #f #:type (column-type column)))

(define (read-columns id)
  "Return the variables of the open dataset ID as columns without values or spare room."
  (map (lambda (name)
         (resize-column (make-column name (filled-dimensions id name) (netcdf-attributes id name) #f
                                     #:type (netcdf-type id name))
                        '(("time" . 1))))
       (netcdf-variables id)))

;;; Room.

(define (needed-lengths columns)
  (delete-duplicates (append-map column-dimensions columns)))

(define (has-room? room columns)
  "Do COLUMNS fit in ROOM, an alist of the lengths of dimensions?"
  (every (match-lambda ((name . length) (<= length (or (assoc-ref room name) 0))))
         (needed-lengths columns)))

(define (make-room columns old-room)
  "Return lengths of dimensions that fit COLUMNS.  Those that have outgrown OLD-ROOM grow by
a factor, so that all the copying costs no more than a few times the final file."
  (map (match-lambda
         ((name . length)
          (let ((old (assoc-ref old-room name)))
            (cons name
                  (cond ((not (member name '("probe_time" "probe" "solid" "obstacle" "tether")))
                         length)
                        ((and old (<= length old)) old)
                        ((string=? name "probe_time") (max 256 (* 4 length)))
                        (old (* 2 length))
                        (else length))))))
       (needed-lengths columns)))

;;; Writing.

(define (start-at index shape)
  (match shape
    (() '())
    ((_ . rest) (cons index (map (const 0) rest)))))

(define (shape-in room column)
  (map (lambda (dimension) (assoc-ref room (car dimension))) (column-dimensions column)))

(define (write-missing id column shape frame)
  "Fill SHAPE of COLUMN in the open file ID with missing values, at FRAME."
  (netcdf-write id (column-name column)
                (if (eq? (column-type column) 'char)
                    (make-bytevector (apply * shape) 0)
                    (make-f64vector (apply * shape) +nan.0))
                shape (start-at frame shape)))

(define (write-column id column room frame)
  (let ((shape (map cdr (column-dimensions column)))
        (first (column-first column)))
    (cond ((column-in-frame? column)
           (unless (equal? shape (shape-in room column))
             (write-missing id column (shape-in room column) frame))
           (netcdf-write id (column-name column) (column-values column)
                         shape (start-at frame shape)))
          (else
           (netcdf-write id (column-name column) (column-values column)
                         (match shape (() '()) ((length . rest) (cons (- length first) rest)))
                         (start-at first shape))))))

(define (write-columns id columns room frame)
  "Write those COLUMNS that have values, in order, to the open file ID, whose dimensions are
ROOM.  FRAME is the index of their frame."
  (for-each (lambda (column) (write-column id column room frame))
            (filter column-values columns)))

(define (holds-frame? id columns frame)
  "Does the open file ID hold the frame in COLUMNS at the index FRAME, to the bit?"
  (let ((variables (netcdf-variables id)))
    (every (lambda (column)
             (let ((name (column-name column))
                   (shape (map cdr (column-dimensions column))))
               (and (member name variables)
                    (has-room? (netcdf-dimensions id name) (list column))
                    (equal? (as-stored (column-type column) (column-values column))
                            (netcdf-read id name shape (start-at frame shape))))))
           (filter column-in-frame? columns))))

(define (column-copier old new column room)
  "Return a procedure that copies one frame of COLUMN, or all of it if it has no frames, from
the open file OLD, if that has it, to the open file NEW, whose dimensions are ROOM."
  (let* ((name (column-name column))
         (full (shape-in room column))
         (shared (and old (member name (netcdf-variables old))
                      (map min
                           (map cdr (column-dimensions column))
                           (map cdr (netcdf-dimensions old name))))))
    (lambda (frame)
      (unless (equal? shared full)
        (write-missing new column full frame))
      (when shared
        (let ((start (start-at frame shared)))
          (netcdf-write new name (netcdf-read old name shared start) shared start))))))

(define (definition column room)
  "Return COLUMN as create-netcdf takes it.  A coordinate has no fill value unless ROOM leaves
part of it empty."
  (let ((name (column-name column)))
    (cons* name (column-type column) (map car (column-dimensions column))
           (if (equal? (column-dimensions column) (list (assoc name room)))
               (alist-delete "_FillValue" (column-attributes column))
               (column-attributes column)))))

(define (spare-room-attributes room columns)
  (match (lset-difference equal? room (needed-lengths columns))
    (() '())
    (roomy `(("spare_room" . ,(string-join (map car roomy)))))))

(define* (rewrite-dataset who file columns attributes
                          #:key (room (needed-lengths columns)) (frames 0) new? overwrite?)
  "Write FILE anew with COLUMNS, global ATTRIBUTES and the dimensions ROOM, on behalf of WHO.
Unless it is NEW?, it keeps its first FRAMES frames and what else COLUMNS span.  Then their own
values are written, as one more frame.  A NEW? file replaces an old one only if OVERWRITE?."
  (define (fill old new)
    (define (copiers columns)
      (map (lambda (column) (column-copier old new column room)) columns))
    (define-values (in-frames others) (partition column-in-frame? columns))
    (for-each (lambda (copy) (copy 0)) (copiers others))
    (let ((copiers (copiers in-frames)))
      (do ((frame 0 (+ frame 1))) ((= frame frames))
        (for-each (lambda (copy) (copy frame)) copiers)))
    (write-columns new columns room frames))
  (call-with-new-file who file (or overwrite? (not new?))
    (lambda (partial)
      (define (create old)
        (create-netcdf partial (acons "time" #f (alist-delete "time" room))
                       (map (lambda (column) (definition column room)) columns)
                       (append attributes (spare-room-attributes room columns))
                       (lambda (new) (fill old new))))
      (if new? (create #f) (call-with-netcdf who file create #:action "rewrite")))))
