;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The time to an answer, beside that of release 0.2.2.
;;;
;;;     guile -s beside-release.scm OLD-BUILD NEW-BUILD [CASE...]
;;;
;;; Each build runs a case of release-cases.scm in a process of its own.  They take turns on one
;;; processor, since a shared machine's pace changes by the minute.

(use-modules (ice-9 format) (ice-9 match) (ice-9 popen) (srfi srfi-1))

(define aims '(("flag" . 8) ("fsi2" . 6) ("fsi3" . 15) ("cylinder" . 10) ("fluid-avx2" . 1.25)))
(define turns 12)
(define turn-seconds 1/2)

(define (give-up template . arguments)
  (format (current-error-port) "beside-release: ~?~%" template arguments)
  (exit 1))

(define (start build name)
  (let ((launcher (in-vicinity build "pre-inst-env")))
    (unless (access? launcher X_OK)
      (give-up "~a must be a build folder of refmap, but has no pre-inst-env" build))
    (apply open-pipe* OPEN_BOTH "env"
           `(,@(if (equal? name "fluid-avx2") '("REFMAP_SIMD=avx2") '())
             ,launcher "guile" "-s" ,(in-vicinity (dirname (first (command-line))) "release-cases.scm")
             ,name))))

(define (answer port)
  (let ((datum (read port)))
    (if (eof-object? datum) (give-up "a case stopped before it was timed") datum)))

(define (turn! port)
  (format port "~a~%~!" turn-seconds)
  (answer port))

(define (compare builds name)
  (let* ((ports (map (lambda (build) (start build name)) builds))
         (cells (map answer ports))
         (rounds (map-in-order (lambda (_) (map-in-order turn! ports)) (iota turns))))
    (for-each close-pipe ports)
    (match (apply map (lambda side (apply map + side)) rounds)
      (((old-seconds old-time old-steps) (seconds time steps))
       (format #t "~11a~10,3f~10,3f~8,2f~7@a~13,1f~13,1f~%~!" name
               (/ old-seconds old-time) (/ seconds time) (/ (* old-seconds time) old-time seconds)
               (assoc-ref aims name) (apply / cells) (/ (* time old-steps) steps old-time))))))

(define (hold-to-one-processor!)
  (when (defined? 'setaffinity)
    (let* ((allowed (getaffinity 0))
           (one (make-bitvector (bitvector-length allowed) #f)))
      (bitvector-set-bit! one (bitvector-position allowed #t 0))
      (setaffinity 0 one))))

(match (command-line)
  ((_ old new . names)
   (for-each (lambda (name)
               (unless (assoc name aims)
                 (give-up "no case is called ~s; choose from~{ ~a~}" name (map car aims))))
             names)
   (hold-to-one-processor!)
   (format #t "processor seconds per unit of simulated time, on one thread~%")
   (format #t "~11a~10@a~10@a~8@a~7@a~13@a~13@a~%"
           "case" "0.2.2" "now" "gain" "aim" "fewer cells" "fewer steps")
   (for-each (lambda (name) (compare (list old new) name)) (if (null? names) (map car aims) names)))
  (_ (give-up "it needs two build folders")))
