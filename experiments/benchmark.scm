;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The cost of a step, beside that of the authors' codes.
;;;
;;; Each case is timed with the paper's interface, in nanoseconds per cell per step.  Given
;;; the path of a built IncRMT (its ftest) or LBRMT (its sim_fsi), those are timed in the same
;;; run, on one thread.  Otherwise, and for the two cases that IncRMT cannot run in minutes,
;;; the baseline is the figure measured on a Zen 5 core that is given with the case.
;;;
;;; Then the sharp interface and the paper's take turns over the same simulated time.

(use-modules (ice-9 format) (ice-9 match) (srfi srfi-1)
             (refmap) (refmap experiment peers) (refmap io progress) (refmap model stepping))

(define-param cases "all" "names of the cases to time, with spaces between, or all")
(define-param incrmt "" "absolute path of IncRMT's ftest")
(define-param lbrmt "" "absolute path of LBRMT's sim_fsi")
(define-param frames 1 "of IncRMT to time, from its fourth on")
(define-param seconds 5 "for which to time each case")
(define-param team 2 "threads to compare with one")

(define pi (acos -1))
(define walls '(#:left no-slip #:right no-slip #:bottom no-slip #:top no-slip))

(define interface (make-parameter 'paper))

(define (simulation grid . options)
  (apply make-simulation grid #:interface (interface) options))

(define (square size cells . sides)
  (apply make-grid #:x (list (- size) size) #:y (list (- size) size) #:cells (list cells cells) sides))

(define (fluid cells)
  (simulation (square 1 cells) #:viscosity 1e-3 #:viscous-scheme 'explicit
              #:velocity (lambda (x y) (list (sin (* pi y)) (cos (* 2 pi x))))))

(define (rotor cells)
  (let* ((sim (simulation (square 1 cells) #:viscosity 1e-3))
         (rotor (add-solid! sim (star 0 0 7 0.62 0.2213) #:shear-modulus 24 #:density 3)))
    (add-tether! rotor (circle 0 0 0.16) #:angle (lambda (t) (* pi (- 1 (cos t)))))
    sim))

(define (swimmer)
  (let* ((sim (simulation (apply square 1.5 400 walls) #:viscosity 5e-4))
         (body (add-solid! sim (capsule -0.25 0 0.25 0 0.026) #:shear-modulus 10 #:density 4))
         (curvature (/ (log 2.2) 0.021)))
    (add-actuator! body (capsule -0.14 0 0.14 0 0.021)
                   (lambda (_X Y t) (stretch (exp (* curvature Y (expt (sin (* pi t 0.25)) 8))))))
    sim))

(define (flag)
  (let* ((sim (simulation (make-grid #:x '(-1 5) #:y '(-1 1) #:cells '(1824 608)
                                     #:left (imposed-velocity '(1 0)) #:right 'outflow)
                          #:viscosity 1/1400 #:velocity '(1 0)))
         (flag (add-solid! sim (capsule 0 0 1 0 0.025) #:shear-modulus 32 #:density 3.2
                           #:velocity (lambda (X _Y) (list 0 (* 0.2 X))))))
    (add-tether! flag (circle 0 0 0.0125))
    sim))

(define (squares)
  (let ((sim (simulation (apply square 1 256 walls) #:viscosity 1e-3 #:gravity '(0 -0.5))))
    (do ((k 0 (+ k 1))) ((= k 40) sim)
      (let ((x (- (* 0.26 (remainder k 7)) 0.78))
            (y (- (* 0.3 (quotient k 7)) 0.75))
            (spin (if (even? k) 3 -3)))
        (add-solid! sim (translate (rectangle -0.08 -0.08 0.08 0.08) (list x y))
                    #:shear-modulus 2 #:density 3
                    #:velocity (lambda (X Y) (list (* spin (- y Y)) (* spin (- X x)))))))))

(define (discs side)
  "SIDE by SIDE discs in a shear flow, each with 32 by 32 cells to itself."
  (let ((sim (simulation (square (/ side 2) (* 32 side)) #:viscosity 1e-3
                         #:velocity (lambda (_x y) (list (* 0.3 (sin (/ (* 2 pi y) side))) 0.1)))))
    (do ((k 0 (+ k 1))) ((= k (* side side)) sim)
      (add-solid! sim (circle (- (remainder k side) (/ (- side 1) 2))
                              (- (quotient k side) (/ (- side 1) 2)) 0.3)
                  #:shear-modulus 1 #:density 2))))

(define (soft-disc)
  (let ((sim (simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(200 200)
                                    #:left 'no-slip #:right 'no-slip #:bottom 'no-slip
                                    #:top (imposed-velocity '(1 0)))
                         #:viscosity 0.01)))
    (add-solid! sim (circle 0.6 0.5 0.2) #:shear-modulus 0.1 #:viscosity 0.01)
    sim))

;; Name, set-up, and IncRMT's recorded cost with the arguments that make it run the case.  The
;; cases whose memory matters come first, before the process has any to reuse.
(define table
  `(("flag" ,flag 1900)
    ("discs-1024" ,(lambda () (discs 32)) #f)
    ("discs-100" ,(lambda () (discs 10)) #f)
    ("fluid-1620" ,(lambda () (fluid 1620)) #f)
    ("fluid-512" ,(lambda () (fluid 512)) 800 "fluid" "512")
    ("rotor-256" ,(lambda () (rotor 256)) 1350 "seven-star" "256")
    ("rotor-512" ,(lambda () (rotor 512)) 1700 "seven-star" "512")
    ("swimmer" ,swimmer 800 "flapper" "400")
    ("squares" ,squares 8100)
    ("soft-disc" ,soft-disc #f)))

(define chosen (if (equal? cases "all") (map first table) (string-tokenize cases)))

;; A fast machine must not take a case further than it is valid: the rotor folds after some 15,000 steps.
(define most-steps-per-second 300)

(define (step-seconds sim count duration)
  "The mean seconds of a step on COUNT threads, over a DURATION or less."
  (set-threads! count)
  (let ((start (wall-time)))
    (let loop ((steps 4))
      (step! sim 4)
      (let ((elapsed (- (wall-time) start)))
        (if (and (< elapsed duration) (< steps (* most-steps-per-second duration)))
            (loop (+ steps 4))
            (/ elapsed steps))))))

(define (median numbers)
  (list-ref (sort numbers <) (quotient (length numbers) 2)))

(define (step-ratio sim count other-sim other-count)
  "The time of a step of SIM on COUNT threads, over that of OTHER-SIM on OTHER-COUNT.  They take
turns, since a shared machine's pace and the work of a step both change as a run goes on."
  (median (map (lambda (_turn)
                 (/ (step-seconds sim count (/ seconds 8))
                    (step-seconds other-sim other-count (/ seconds 8))))
               (iota 9))))

(define (beside-incrmt sim arguments)
  "The seconds of a step of SIM and of IncRMT with ARGUMENTS, as a list.  A shared machine's pace
differs between moments and between processors, so they take turns on one."
  (let* ((turns '())
         (turn! (lambda () (set! turns (cons (step-seconds sim 1 1/4) turns))))
         (peer (call-on-one-processor
                (lambda ()
                  (incrmt-seconds-per-step incrmt arguments #:frames frames #:interlude turn!)))))
    (when (null? turns) (turn!))
    (list (/ (reduce + 0 turns) (length turns)) peer)))

(define (time-case name make recorded . arguments)
  "Print a line for the case NAME, and return its simulation, cells and bytes."
  (let* ((resident (resident-bytes))
         (sim (step! (make) 5))
         (cells (apply * (grid-cells (simulation-grid sim))))
         (before (stage-seconds sim))
         (start (wall-time))
         (alone (step-seconds sim 1 seconds))
         (elapsed (- (wall-time) start))
         (shares (map (lambda (after before) (/ (- (cdr after) (cdr before)) elapsed))
                      (stage-seconds sim) before))
         (bytes (- (resident-bytes) resident))
         (gain (step-ratio sim 1 sim team))
         (measured (and (pair? arguments) (not (string-null? incrmt))
                        (beside-incrmt sim arguments)))
         (per-cell (lambda (seconds) (/ (* 1e9 seconds) cells)))
         (cost (per-cell (if measured (first measured) alone)))
         (baseline (if measured (per-cell (second measured)) recorded)))
    (format #t "~11a~6,1f ~13@a ~6,2f ~5d%  ~{~7d%~}~%" name cost
            (if baseline
                (format #f "~d~:[*~; ~]~6,1f" (inexact->exact (round baseline)) measured
                        (/ baseline cost))
                "")
            gain (percent (/ (- (/ team gain) 1) (- team 1)))
            (map percent (append shares (list (- 1 (reduce + 0 shares))))))
    (force-output)
    `((bytes . ,bytes) (cells . ,cells) (sim . ,sim))))

(define (compare-interfaces name make . _)
  "Print the processor time of the case NAME per unit of simulated time, with each interface."
  (let* ((sims (map (lambda (scheme) (step! (parameterize ((interface scheme)) (make)) 8))
                    '(paper sharp)))
         (turn (* 16 (time-step (second sims))))
         (seconds-to (lambda (time)
                       (map (lambda (sim)
                              (let ((start (get-internal-run-time)))
                                (while (< (simulation-time sim) time) (step! sim))
                                (/ (- (get-internal-run-time) start) 1. internal-time-units-per-second)))
                            sims)))
         (starts (begin (seconds-to turn) (map simulation-time sims))))
    (let loop ((time (* 2 turn)) (spent '(0 0)))
      (if (and (< (apply + spent) (* 2 seconds))
               (< (simulation-steps (first sims)) (* 2 most-steps-per-second seconds)))
          (loop (+ time turn) (map + spent (seconds-to time)))
          (match (map (lambda (sim start spent) (/ spent (- (simulation-time sim) start)))
                      sims starts spent)
            ((paper sharp)
             (format #t "~11a~10,3f~10,3f~10,2f~%" name paper sharp (/ paper sharp))
             (force-output)))))))

(define (percent fraction)
  (inexact->exact (round (* 100 fraction))))

(unless (and (integer? frames) (positive? frames))
  (error "frames must be a whole number above zero, not" frames))
(unless (>= team 2)
  (error "team must be 2 or more, not" team))
(for-each (lambda (name)
            (unless (assoc name table)
              (error (format #f "no case is called ~s; choose from~{ ~a~}" name (map first table)))))
          chosen)

(format #t "~a build; ns per cell per step on one thread; * marks a recorded baseline~%"
        (instruction-set))
(format #t "~11a~6@a ~13@a ~6@a ~6@a  ~{~8@a~}~%" "case" "ns" "IncRMT  ratio" (format #f "~d thr" team)
        "serial" '("predict" "advect" "solids" "mix" "couple" "assemble" "solve" "finish" "Scheme"))

;; The results hold on to their simulations, so no case reuses another's memory.
(define results
  (filter-map (lambda (entry)
                (and (member (first entry) chosen) (cons (first entry) (apply time-case entry))))
              table))

(define (result name key)
  (assq-ref (assoc-ref results name) key))

(format #t "~%processor seconds per unit of simulated time, on one thread~%~11a~{~10@a~}~%"
        "case" '(paper sharp gain))
(set-threads! 1)
(for-each (lambda (entry)
            (when (and (member (first entry) chosen) (pair? (simulation-solids (result (first entry) 'sim))))
              (apply compare-interfaces entry)))
          table)

(define (cost-ratio name other)
  (* (step-ratio (result name 'sim) 1 (result other 'sim) 1)
     (/ (result other 'cells) (result name 'cells))))

(define (ran? . names)
  (every (lambda (name) (member name chosen)) names))

(when (ran? "flag")
  (report! 'flag-bytes-per-cell (round (/ (result "flag" 'bytes) 1. (result "flag" 'cells)))))
(when (ran? "fluid-512" "fluid-1620")
  (report! 'cost-1620-over-512 (cost-ratio "fluid-1620" "fluid-512")))
(when (ran? "discs-100" "discs-1024")
  (report! 'cost-per-disc-1024-over-100 (cost-ratio "discs-1024" "discs-100"))
  (report! 'megabytes-for-1024-discs (round (/ (result "discs-1024" 'bytes) 1e6))))
(when (ran? "soft-disc")
  (set-threads! 1)
  (let* ((sim (soft-disc))
         (start (wall-time))
         (own (begin (while (< (simulation-time sim) 5) (step-toward! sim 5))
                     (/ (- (wall-time) start) 5)))
         (peer (if (string-null? lbrmt) 22 (lbrmt-seconds-per-unit-time lbrmt))))
    (report! 'soft-disc-seconds-per-unit-time own)
    (report! (if (string-null? lbrmt) 'recorded-lbrmt-seconds 'lbrmt-seconds) peer)
    (report! 'times-lbrmt (/ peer own))))
