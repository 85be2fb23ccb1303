;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What an experiment's own procedures remember, such as a list that a hook builds up.
;;;
;;; Resuming runs the program again as far as the call of run!, which rebuilds all that
;;; existed when the call began.  So a checkpoint needs only what has changed since.  A
;;; snapshot numbers the objects that the program can reach, in an order that depends on
;;; the program alone, and notes what each holds.  The changes are then plain data: for
;;; each object that is changed or new, its number and its contents.

(define-module (refmap run heap-snapshot)
  #:use-module (ice-9 control)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (system vm program)
  #:use-module (refmap io netcdf)
  #:use-module (refmap model)
  #:use-module (refmap model handles)
  #:export (take-heap-snapshot
            heap-changes
            heap-restorer))

;;; Kinds of object.

(define (atom? x)
  (or (number? x) (symbol? x) (string? x) (boolean? x) (char? x) (keyword? x) (null? x)))

(define (part-of-simulation? x)
  (or (any (lambda (is?) (is? x))
           (list simulation? grid? solid? obstacle? rigid-body? tether? probe? recorder? shape?))
      (part-of-kind? 'actuator x)))

(define (kind-of x)
  (cond ((pair? x) 'pair)
        ((variable? x) (if (variable-bound? x) 'variable 'opaque))
        ((vector? x) 'vector)
        ((and (array? x) (bytevector? (shared-array-root x))) 'numbers)
        ((and (record? x) (not (module? x)) (not (part-of-simulation? x))) 'record)
        (else 'opaque)))

(define (slots x)
  "Return the objects that X holds."
  (match (kind-of x)
    ('pair (list (car x) (cdr x)))
    ('variable (list (variable-ref x)))
    ('vector (vector->list x))
    ('record (list-tabulate (length (record-type-fields (record-type-descriptor x)))
                            (lambda (i) (struct-ref x i))))
    ('numbers '())
    ('opaque (cond ((program? x) (program-free-variables x))
                   ((array? x) (list (shared-array-root x)))
                   (else '())))))

(define (set-slots! x values)
  (define (set-each! store!)
    (for-each (lambda (value i) (store! x i value)) values (iota (length values))))
  (match (kind-of x)
    ('pair (set-car! x (first values)) (set-cdr! x (second values)))
    ('variable (variable-set! x (first values)))
    ('vector (set-each! vector-set!))
    ('record (set-each! struct-set!))))

(define (mark x own-simulation)
  "Return something that changes when the part of X that is not in its slots does."
  (cond ((eq? (kind-of x) 'numbers) (digest (list (shared-array-root x))))
        ((simulation? x) (and (not (eq? x own-simulation)) (simulation-steps x)))
        ((hash-table? x) (sort (hash-map->list (lambda entry (object->string entry)) x) string<?))
        ((bitvector? x) (bitvector->list x))
        ((port? x) (and (not (memq x (list (current-output-port) (current-error-port))))
                        (false-if-exception (ftell x))))
        ((eq? (kind-of x) 'opaque)
         (and (not (procedure? x)) (false-if-exception (random-state->datum x))))
        (else #f)))

;;; Snapshots.

(define-record-type <snapshot>
  (make-snapshot simulation numbers entries)
  snapshot?
  (simulation snapshot-simulation)
  (numbers snapshot-numbers)            ;a table from each object to its number
  (entries snapshot-entries))           ;each (OBJECT MARK . SLOTS), in order

(define (top-level-variables module)
  (map cdr (sort (module-map (lambda (name variable) (cons (symbol->string name) variable)) module)
                 (lambda (a b) (string<? (car a) (car b))))))

(define (take-heap-snapshot sim module procedures)
  "Return a snapshot of all that can be reached from the top level of MODULE and from
PROCEDURES, while SIM runs."
  (define numbers (make-hash-table))
  (let next ((pending `(,*random-state* ,@procedures ,@(top-level-variables module)))
             (entries '())
             (count 0))
    (match pending
      (() (make-snapshot sim numbers (reverse entries)))
      ((x . rest)
       (if (or (atom? x) (hashq-ref numbers x))
           (next rest entries count)
           (let ((held (slots x)))
             (hashq-set! numbers x count)
             (next (append held rest) (cons (cons* x (mark x sim) held) entries) (+ count 1))))))))

(define (snapshot-signature snapshot)
  "Return what another snapshot shares with SNAPSHOT if it numbers the same objects."
  (digest (map (match-lambda
                 ((x _ . slots) (simple-format #f "~a ~a" (kind-of x) (length slots))))
               (snapshot-entries snapshot))))

;;; Changes.  An object's contents are an array of numbers, or a list in which an atom stands
;;; for itself and #(N) for the object numbered N.

(define (heap-changes snapshot)
  "Return as plain data what has changed since SNAPSHOT, or #f if that cannot be written down."
  (let/ec give-up
    (define new-numbers (make-hash-table))
    (define count (length (snapshot-entries snapshot)))
    (define pending '())
    (define (reference x)
      (cond ((atom? x) x)
            ((or (hashq-ref (snapshot-numbers snapshot) x) (hashq-ref new-numbers x)) => vector)
            ((memq (kind-of x) '(pair vector numbers))
             (hashq-set! new-numbers x count)
             (set! count (+ count 1))
             (set! pending (cons x pending))
             (reference x))
            (else (give-up #f))))
    (define (describe x)
      (list (vector-ref (reference x) 0)
            (kind-of x)
            (match (kind-of x)
              ('opaque (give-up #f))
              ('numbers x)
              (_ (map-in-order reference (slots x))))))
    (define changed?
      (match-lambda
        ((x old-mark . old-slots)
         (not (and (equal? old-mark (mark x (snapshot-simulation snapshot)))
                   (list= eqv? old-slots (slots x)))))))
    (set! pending (map car (filter changed? (snapshot-entries snapshot))))
    (let next ((changes '()))
      (match pending
        (() (if (null? changes) '() (cons (snapshot-signature snapshot) changes)))
        ((x . rest)
         (set! pending rest)
         (next (cons (describe x) changes)))))))

(define (heap-restorer snapshot changes)
  "Return a thunk that makes CHANGES, from heap-changes, to the objects of SNAPSHOT; or #f if
they are not the objects that the changes were made to."
  (define objects (make-hash-table))
  (define (create! number kind contents)
    (unless (hashv-ref objects number)
      (hashv-set! objects number (match kind
                                   ('pair (cons #f #f))
                                   ('vector (make-vector (length contents)))
                                   ('numbers contents)))))
  (define (fits? number kind contents)
    (or (not (eq? kind 'numbers))
        (equal? (array-shape contents) (array-shape (hashv-ref objects number)))))
  (define (fill! number kind contents)
    (if (eq? kind 'numbers)
        (array-copy! contents (hashv-ref objects number))
        (set-slots! (hashv-ref objects number)
                    (map (match-lambda (#(number) (hashv-ref objects number)) (atom atom))
                         contents))))
  (match changes
    (() (const #t))
    (((? (lambda (signature) (equal? signature (snapshot-signature snapshot)))) . changes)
     (hash-for-each (lambda (x number) (hashv-set! objects number x)) (snapshot-numbers snapshot))
     (for-each (lambda (change) (apply create! change)) changes)
     (and (every (lambda (change) (apply fits? change)) changes)
          (lambda () (for-each (lambda (change) (apply fill! change)) changes))))
    (_ #f)))
