;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Recorders: their samples against an exact decay, and those through datasets and checkpoints.

(use-modules (srfi srfi-1) (srfi srfi-64)
             (refmap) (refmap io variables) (refmap model state)
             (tests experiment-support) (tests physics) (tests support))

(define (vortices . options)
  "Taylor and Green's vortices, whose energy is exp(-0.04 pi^2 t)."
  (apply make-simulation (square-grid 32) #:viscosity 0.01
         #:velocity (lambda (x y)
                      (list (* (sin (* pi x)) (cos (* pi y))) (- (* (cos (* pi x)) (sin (* pi y))))))
         options))

(define (times-of recorder) (array->list (recorder-times recorder)))
(define (samples-of recorder) (list (times-of recorder) (array->list (recorder-values recorder))))

(define (stored file name)
  (map (lambda (variable) (array->list (dataset-ref file variable)))
       (list (symbol-append name '-time) name)))

(define (time-and-steps sim) (list (simulation-time sim) (simulation-steps sim)))

(test-begin "recorders")

(let* ((sim (vortices))
       (energy (add-recorder! sim 'energy kinetic-energy))
       (clock (add-recorder! sim 'clock time-and-steps))
       (late (add-recorder! sim 'late (lambda (sim) (and (> (simulation-steps sim) 3) 1/2)))))
  (test-equal "there is nothing before a step" '(() ()) (samples-of clock))
  (run! (step! sim 3) #:until 1)
  (test-close "the energy decays as it should"
              (map (lambda (t) (exp (* -0.04 pi pi t))) (times-of energy)) (recorder-values energy)
              #:relative 0.01)
  (test-equal "step! and run! record every step" (iota (simulation-steps sim) 1.)
              (array->list (recorder-values clock #:column 1)))
  (test-equal "at its time" (times-of clock) (map first (array->list (recorder-values clock))))
  (test-equal "#f records nothing" (drop (times-of clock) 3) (times-of late))
  (test-equal "#:from leaves out what came before" (drop (second (samples-of clock)) 5)
              (array->list (recorder-values clock #:from (sixth (times-of clock)))))
  (test-assert "and the flow is left alone" (same-state? sim (run! (step! (vortices) 3) #:until 1))))

(let* ((sim (vortices))
       (energy (add-recorder! sim 'energy kinetic-energy #:every 0.1)))
  (test-assert "#:every takes the steps that a hook does"
    (same-state? (run! sim #:until 0.35)
                 (run! (vortices) #:until 0.35 #:hooks (list (at-every 0.1 noop)))))
  (test-equal "and records at its multiples" '(0.1 0.2 0.3) (times-of energy)))

(let* ((sim (vortices #:time-step 1/64))
       (energy (add-recorder! sim 'energy kinetic-energy #:every 0.05)))
  (step! sim 8)
  (test-equal "step! records on passing them" '(0.0625 0.109375) (times-of energy)))

(test-group "bad input"
  (define (stepped . answers)
    (let ((sim (vortices)))
      (add-recorder! sim 'drag (lambda (sim) (list-ref answers (- (simulation-steps sim) 1))))
      (step! sim (length answers))))
  (let* ((sim (vortices))
         (clock (add-recorder! sim 'clock time-and-steps)))
    (test-error-message "a name twice" "already" (add-recorder! sim "clock" kinetic-energy))
    (test-error-message "no name" "the name must be" (add-recorder! sim 3 kinetic-energy))
    (test-error-message "a thunk" "procedure of (sim)" (add-recorder! sim 'a (lambda () 1)))
    (test-error-message "an interval" "#:every" (add-recorder! sim 'a kinetic-energy #:every 0))
    (test-error-message "no recorder" "add-recorder!" (recorder-times sim))
    (step! sim)
    (test-error-message "a column" "under 2" (recorder-values clock #:column 2))
    (let ((meddler (add-recorder! sim 'meddler step!)))
      (test-error-message "a step within a step" "cannot change" (step! sim))
      (stop-recorder! meddler)
      (step! sim)
      (test-eqv "a recorder that fails can be stopped" 3 (length (times-of clock))))
    (add-recorder! sim 'dense kinetic-energy #:every 1e-12)
    (test-error-message "too many samples" "longer interval" (run! sim #:until 1)))
  (test-error-message "NaN" '("\"drag\" at t =" "finite" "+nan.0") (stepped 1 +nan.0))
  (test-error-message "text" "finite" (stepped "1"))
  (test-error-message "a longer list" "a list of 2, as before" (stepped '(1 2) '(1 2 3)))
  (test-error-message "a list after numbers" "a number, as before" (stepped 1 '(1))))

(test-group "datasets"
  (with-temporary-folder
   (let* ((sim (vortices #:time-step 1/512))
          (clock (add-recorder! sim 'clock time-and-steps))
          (clashing (map (lambda (name) (add-recorder! sim name simulation-time #:every 1/4))
                         '(kinetic-energy clock-time u+ u-)))
          (midway #f))
     (run! sim #:until 3/4 #:output "a.nc" #:every 1/16 #:fields '()
           #:hooks (list (at-every 1/2 (lambda (_) (set! midway (stored "a.nc" 'clock))))))
     (test-equal "hold the samples" (samples-of clock) (stored "a.nc" 'clock))
     (test-equal "also while the run goes on"
       (map (lambda (all) (take all 256)) (samples-of clock)) midway)
     (test-equal "a name that is taken gets a prefix" (map samples-of clashing)
       (map (lambda (name) (stored "a.nc" name))
            '(recorder-kinetic-energy recorder-clock-time u+ recorder-u-)))
     (test-close "and the dataset keeps its own" (kinetic-energy sim)
                 (dataset-ref "a.nc" 'kinetic-energy #:frame -1))
     (with-output-to-string (lambda () (report! 'energy 7)))
     (let ((energy (add-recorder! sim 'energy kinetic-energy)))
       (run! sim #:until 0.8 #:output "a.nc")
       (test-equal "one may be added later" (samples-of energy) (stored "a.nc" 'energy))
       (test-eqv "beside a result of its name" 7. (array-ref (dataset-ref "a.nc" 'result-energy)))))
   (let ((sim (make-simulation (square-grid 48) #:viscosity 0.01 #:track-losses? #t)))
     (let ((disc (add-solid! sim (circle -0.5 0 0.3) #:shear-modulus 1)))
       (add-tether! disc everywhere)
       (add-probe! disc -0.5 0))
     (add-obstacle! sim (circle 0.5 0.5 0.2))
     (add-rigid-body! sim (circle 0.5 -0.5 0.2))
     (add-tracers! sim 1)
     (run! sim #:until 0.01 #:output "all.nc" #:fields (field-names))
     (test-equal "no variable of a dataset's own can go to a recorder" '()
       (remove reserved-name? (dataset-variables "all.nc"))))))

(test-group "checkpoints"
  (with-temporary-folder
   (define (recording)
     (let ((sim (vortices)))
       (add-recorder! sim 'clock time-and-steps)
       (add-recorder! sim 'energy kinetic-energy #:every 1/10)
       (add-recorder! sim 'nothing (const #f))
       sim))
   (define (all-samples sim) (map samples-of (simulation-recorders sim)))
   (let ((sim (run! (recording) #:until 0.3))
         (twin (run! (recording) #:until 0.7)))
     (stop-recorder! (first (simulation-recorders sim)))
     (save-checkpoint sim "a.checkpoint")
     (restore-checkpoint! twin "a.checkpoint")
     (test-equal "hold the samples, and which have stopped"
       (all-samples (run! sim #:until 1/2)) (all-samples (run! twin #:until 1/2)))
     (test-error-message "need the same recorders" "recorder 1 is clock there but absent"
                         (restore-checkpoint! (vortices) "a.checkpoint"))
     (test-error-message "a damaged record is refused" "\"recorder_2\" is damaged"
                         (restore-state! twin (acons "recorder_2" #f64(1 2 3 0)
                                                     (simulation-state sim)))))))

(test-group "an experiment"
  (with-temporary-folder
   (define (run folder . arguments) (apply refmap "run" "e.scm" "--output" folder arguments))
   (define (same-file? folder)
     (equal? (read-bytes "whole/a.nc") (read-bytes (in-vicinity folder "a.nc"))))
   (write-experiment
    "e.scm"
    '(add-recorder! sim 'sum
                    (let ((sum 0)) (lambda (sim) (set! sum (+ sum (kinetic-energy sim))) sum)))
    '(define (hook sim)
       (case (simulation-time sim)
         ((0.25) (add-recorder! sim 'force (lambda (_) (fluid-force disc)) #:every 1/20))
         ((0.875) (when (getenv "DIE") (kill (getpid) SIGKILL)))))
    '(run! sim #:until until #:output "a.nc" #:every 1/4 #:fields '() #:checkpoint-every 0.6
           #:hooks (list (at-every 1/8 hook))))
   (run "whole")
   (test-equal "has what a hook added" (map exact->inexact (iota 15 3/10 1/20))
               (first (stored "whole/a.nc" 'force)))
   (with-environment '(("DIE" . "1")) (lambda () (run "killed")))
   (test-command "resumes after a kill" 0 "Resuming from t = 0.6" (run "killed" "--resume"))
   (test-assert "to the same file, with what a recorder remembered" (same-file? "killed"))
   (run "killed" "--resume")
   (test-assert "which stays so" (same-file? "killed"))
   (run "short" "until=1/2")
   (run "short" "until=1" "--resume")
   (test-equal "and extends" '() (differing-variables "whole/a.nc" "short/a.nc"))))

(test-group "signal-swing"
  (let* ((times (iota 201 0 1/100))
         (signal (map (lambda (t k) (+ 3 (* (if (< t 1) 5 2) (sin (* 2 pi t))) (if (odd? k) 1 -1)))
                      times (iota 201))))
    (test-close "gives the middle and amplitude of the extremes" '(2 3)
                (signal-swing '(0 1 2 3) '(9 5 -1 0) #:from 1))
    (test-close "a running mean takes out a ripple" (list 3 (* 2 (square (cos (/ pi 100)))))
                (signal-swing times signal #:from 1 #:running-mean 2) #:relative 1e-12)
    (test-eq "too few samples have none" #f (signal-swing '(0 1) '(1 2) #:running-mean 3))))

(test-end "recorders")
