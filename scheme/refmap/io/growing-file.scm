;;; SPDX-License-Identifier: GPL-3.0-or-later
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
  #:export (make-var
            var-name
            var-dimensions
            var-attributes
            var-values
            var-in-frame?
            encoded->var
            resize-var
            read-vars
            make-room
            has-room?
            write-vars
            holds-frame?
            rewrite-dataset))

;; A variable with some of its values: one frame if its first dimension is time, which then
;; has the length 1; otherwise all of them from the index FIRST of its first dimension.
(define-record-type <var>
  (%make-var name type dimensions attributes values first)
  var?
  (name var-name)
  (type var-type)
  (dimensions var-dimensions)
  (attributes var-attributes)
  (values var-values)
  (first var-first))

(define* (make-var name dimensions attributes values #:key (type 'double) (first 0))
  "Return the variable NAME with the alists DIMENSIONS and ATTRIBUTES, and VALUES or #f."
  (%make-var name type dimensions attributes values first))

(define (encoded->var encoded)
  "Return a variable that encode-variable has ENCODED, as a <var>."
  (match (variable-definition encoded)
    ((name type _ . attributes)
     (make-var name (variable-dimensions encoded) attributes (variable-values encoded)
               #:type type))))

(define (var-in-frame? var)
  "Does VAR have a value in each frame?"
  (match (var-dimensions var)
    ((("time" . _) . _) #t)
    (_ #f)))

(define (resize-var var lengths)
  "Return VAR without values, and with the dimensions in the alist LENGTHS changed."
  (make-var (var-name var)
            (map (lambda (dimension) (or (assoc (car dimension) lengths) dimension))
                 (var-dimensions var))
            (var-attributes var) #f #:type (var-type var)))

(define (read-vars id)
  "Return the variables of the open dataset ID as <var>s without values or spare room."
  (map (lambda (name)
         (resize-var (make-var name (filled-dimensions id name) (netcdf-attributes id name) #f
                               #:type (netcdf-type id name))
                     '(("time" . 1))))
       (netcdf-variables id)))

;;; Room.

(define (needed-lengths vars)
  (delete-duplicates (append-map var-dimensions vars)))

(define (has-room? room vars)
  "Do VARS fit in ROOM, an alist of the lengths of dimensions?"
  (every (match-lambda ((name . length) (<= length (or (assoc-ref room name) 0))))
         (needed-lengths vars)))

(define (make-room vars old-room)
  "Return lengths of dimensions that fit VARS.  Those that have outgrown OLD-ROOM grow by
a factor, so that all the copying costs no more than a few times the final file."
  (map (match-lambda
         ((name . length)
          (let ((old (assoc-ref old-room name)))
            (cons name
                  (cond ((not (or (sample-dimension? name)
                                  (member name '("probe" "solid" "obstacle" "rigid_body" "tether"))))
                         length)
                        ((and old (<= length old)) old)
                        ((sample-dimension? name) (max 256 (* 4 length)))
                        (old (* 2 length))
                        (else length))))))
       (needed-lengths vars)))

;;; Writing.

(define (start-at index shape)
  (match shape
    (() '())
    ((_ . rest) (cons index (map (const 0) rest)))))

(define (shape-in room var)
  (map (lambda (dimension) (assoc-ref room (car dimension))) (var-dimensions var)))

(define (write-missing id var shape frame)
  "Fill SHAPE of VAR in the open file ID with missing values, at FRAME."
  (netcdf-write id (var-name var)
                (if (eq? (var-type var) 'char)
                    (make-bytevector (apply * shape) 0)
                    (make-f64vector (apply * shape) +nan.0))
                shape (start-at frame shape)))

(define (write-var id var room frame)
  (let ((shape (map cdr (var-dimensions var)))
        (first (var-first var)))
    (cond ((var-in-frame? var)
           (unless (equal? shape (shape-in room var))
             (write-missing id var (shape-in room var) frame))
           (netcdf-write id (var-name var) (var-values var)
                         shape (start-at frame shape)))
          (else
           (netcdf-write id (var-name var) (var-values var)
                         (match shape (() '()) ((length . rest) (cons (- length first) rest)))
                         (start-at first shape))))))

(define (write-vars id vars room frame)
  "Write those VARS that have values, in order, to the open file ID, whose dimensions are
ROOM.  FRAME is the index of their frame."
  (for-each (lambda (var) (write-var id var room frame))
            (filter var-values vars)))

(define (holds-frame? id vars frame)
  "Does the open file ID hold the frame in VARS at the index FRAME, to the bit?"
  (let ((variables (netcdf-variables id)))
    (every (lambda (var)
             (let ((name (var-name var))
                   (shape (map cdr (var-dimensions var))))
               (and (member name variables)
                    (has-room? (netcdf-dimensions id name) (list var))
                    (equal? (as-stored (var-type var) (var-values var))
                            (netcdf-read id name shape (start-at frame shape))))))
           (filter var-in-frame? vars))))

(define (var-copier old new var room)
  "Return a procedure that copies one frame of VAR, or all of it if it has no frames, from
the open file OLD, if that has it, to the open file NEW, whose dimensions are ROOM."
  (let* ((name (var-name var))
         (full (shape-in room var))
         (shared (and old (member name (netcdf-variables old))
                      ;; A recorder takes its name from any result that had it.
                      (equal? (map car (var-dimensions var)) (map car (netcdf-dimensions old name)))
                      (map min
                           (map cdr (var-dimensions var))
                           (map cdr (netcdf-dimensions old name))))))
    (lambda (frame)
      (unless (equal? shared full)
        (write-missing new var full frame))
      (when shared
        (let ((start (start-at frame shared)))
          (netcdf-write new name (netcdf-read old name shared start) shared start))))))

(define (definition var room)
  "Return VAR as create-netcdf takes it.  A coordinate has no fill value unless ROOM leaves
part of it empty."
  (let ((name (var-name var)))
    (cons* name (var-type var) (map car (var-dimensions var))
           (if (equal? (var-dimensions var) (list (assoc name room)))
               (alist-delete "_FillValue" (var-attributes var))
               (var-attributes var)))))

(define (spare-room-attributes room vars)
  (match (lset-difference equal? room (needed-lengths vars))
    (() '())
    (roomy `(("spare_room" . ,(string-join (map car roomy)))))))

(define* (rewrite-dataset who file vars attributes
                          #:key (room (needed-lengths vars)) (frames 0) new? overwrite?)
  "Write FILE anew with VARS, global ATTRIBUTES and the dimensions ROOM, on behalf of WHO.
Unless it is NEW?, it keeps its first FRAMES frames and what else VARS span.  Then their own
values are written, as one more frame.  A NEW? file replaces an old one only if OVERWRITE?."
  (define (fill old new)
    (define (copiers vars)
      (map (lambda (var) (var-copier old new var room)) vars))
    (define-values (in-frames others) (partition var-in-frame? vars))
    (for-each (lambda (copy) (copy 0)) (copiers others))
    (let ((copiers (copiers in-frames)))
      (do ((frame 0 (+ frame 1))) ((= frame frames))
        (for-each (lambda (copy) (copy frame)) copiers)))
    (write-vars new vars room frames))
  (call-with-new-file who file (or overwrite? (not new?))
    (lambda (partial)
      (define (create old)
        (create-netcdf partial (acons "time" #f (alist-delete "time" room))
                       (map (lambda (var) (definition var room)) vars)
                       (append attributes (spare-room-attributes room vars))
                       (lambda (new) (fill old new))))
      (if new? (create #f) (call-with-netcdf who file create #:action "rewrite")))))
