;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The time to an answer, beside that of release 0.3.0.
;;;
;;;     guile -s beside-release.scm OLD-BUILD NEW-BUILD [CASE...]
;;;
;;; Each build runs a case of release-cases.scm in a process of its own.  They take turns on one
;;; processor, since a shared machine's pace changes by the minute.

(use-modules (ice-9 format) (ice-9 match) (ice-9 popen) (srfi srfi-1))

(define aims
  '(("stable-flag" . 3) ("foil" . 4) ("cell" . 1) ("flag" . 0.9) ("fsi2" . 0.9) ("fsi3" . 0.9)
    ("cylinder" . 0.9) ("discs" . 0.9) ("soft-disc" . 0.9) ("rotor" . 0.9) ("rotor-paper" . 0.9)
    ("fluid" . 0.9)))
(define turns 8)

(define (give-up template . arguments)
  (format (current-error-port) "beside-release: ~?~%" template arguments)
  (exit 1))

(define (start build name)
  (let ((launcher (in-vicinity build "pre-inst-env")))
    (unless (access? launcher X_OK)
      (give-up "~a must be a build folder of refmap, but has no pre-inst-env" build))
    (open-pipe* OPEN_BOTH launcher "guile" "-s"
                (in-vicinity (dirname (first (command-line))) "release-cases.scm") name)))

(define (answer port)
  (let ((datum (read port)))
    (if (eof-object? datum) (give-up "a case stopped before it was timed") datum)))

(define (turn! port span)
  (format port "~a~%~!" span)
  (answer port))

(define (round! old new)
  "Have NEW cover the simulated time that OLD does in a turn."
  (let ((first-turn (turn! old 0)))
    (list first-turn (turn! new (second first-turn)))))

(define (compare builds name)
  (let* ((ports (map (lambda (build) (start build name)) builds))
         (rounds (begin (for-each answer ports)
                        (map-in-order (lambda (_) (apply round! ports)) (iota turns)))))
    (for-each close-pipe ports)
    (match (apply map (lambda side (apply map + side)) rounds)
      (((old-seconds old-time old-steps . _) (seconds time steps . iterations))
       (format #t "~13a~10,3f~10,3f~8,2f~6@a~13,1f~{~10,1f~}~%~!" name
               (/ old-seconds old-time) (/ seconds time) (/ (* old-seconds time) old-time seconds)
               (assoc-ref aims name) (/ (* time old-steps) steps old-time)
               (map (lambda (count) (/ count steps)) iterations))))))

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
   (format #t "processor seconds per unit of simulated time, on one thread; iterations in a step~%")
   (format #t "~13a~10@a~10@a~8@a~6@a~13@a~{~10@a~}~%"
           "case" "0.3.0" "now" "gain" "aim" "fewer steps" '("pressure" "global" "local"))
   (for-each (lambda (name) (compare (list old new) name)) (if (null? names) (map car aims) names)))
  (_ (give-up "it needs two build folders")))
