;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The limits that Linux's control groups, of version 1 or 2, put on this process.
;;;
;;; Containers, systemd and batch schedulers all use them.  A limit may sit on the process's own
;;; group or on any group above it, and the tightest one holds.

(define-module (refmap base cgroup)
  #:use-module (ice-9 match)
  #:use-module (ice-9 regex)
  #:use-module (ice-9 textual-ports)
  #:use-module (srfi srfi-1)
  #:export (process-folder
            cgroup-processors
            cgroup-memory))

;; Where the kernel describes this process.
(define process-folder (make-parameter "/proc/self"))

(define (file-lines file)
  (string-split (or (false-if-exception (call-with-input-file file get-string-all)) "") #\newline))

(define (file-numbers file)
  "List the numbers in the first line of FILE, or none if it cannot be read."
  (filter-map string->number (string-tokenize (first (file-lines file)))))

(define (path-names path)
  (delete "" (string-split path #\/)))

(define (unescape field)
  "Undo the octal escapes in FIELD, a file name in mountinfo."
  (regexp-substitute/global
   #f "\\\\([0-7]{3})" field
   'pre (lambda (found) (string (integer->char (string->number (match:substring found 1) 8))))
   'post))

(define (own-group controller)
  "Return the names that lead to this process's group for CONTROLLER, which is \"\" for the one
hierarchy of version 2; or #f."
  (any (lambda (line)
         (match (string-split line #\:)
           ((_ controllers . path)
            (and (member controller (string-split controllers #\,))
                 (path-names (string-join path ":"))))
           (_ #f)))
       (file-lines (in-vicinity (process-folder) "cgroup"))))

(define (group-folders controller)
  "List the folders of this process's group for CONTROLLER, and of those above it."
  (define group (own-group controller))
  (define (folders root mount-point)
    ;; A container sees only the part of the hierarchy from ROOT down.
    (if (and (<= (length root) (length group)) (every string=? root group))
        (fold (lambda (name above) (cons (in-vicinity (first above) name) above))
              (list mount-point) (drop group (length root)))
        '()))
  (append-map (lambda (line)
                (match (string-tokenize line)
                  ((_ _ _ root mount-point _ ... "-" type _ options)
                   (if (if (string-null? controller)
                           (string=? type "cgroup2")
                           (and (string=? type "cgroup")
                                (member controller (string-split options #\,))))
                       (folders (path-names (unescape root)) (unescape mount-point))
                       '()))
                  (_ '())))
              (if group (file-lines (in-vicinity (process-folder) "mountinfo")) '())))

(define (tightest controller limit . files)
  "Return the least limit in the groups of CONTROLLER, or infinity.  The procedure LIMIT turns the
list of the numbers in a group's FILES into its limit, or #f."
  (define (limit-in folder)
    (limit (append-map (lambda (file) (file-numbers (in-vicinity folder file))) files)))
  (fold min +inf.0 (filter-map limit-in (group-folders controller))))

(define (cgroup-processors)
  "Return how many processors' worth of time this process may use, or infinity."
  (define share
    (match-lambda
      (((? positive? quota) (? positive? period)) (/ quota period))
      (_ #f)))
  (min (tightest "" share "cpu.max")
       (tightest "cpu" share "cpu.cfs_quota_us" "cpu.cfs_period_us")))

(define (cgroup-memory)
  "Return the bytes of memory that this process may use, or infinity."
  (define bytes
    (match-lambda
      ((limit) limit)
      (_ #f)))
  (min (tightest "" bytes "memory.max")
       (tightest "memory" bytes "memory.limit_in_bytes")))
