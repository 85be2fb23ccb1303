;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; run!, its hooks, and the datasets and checkpoints that it leaves, from plain Scheme.

(use-modules (ice-9 match)
             (rnrs bytevectors)
             (srfi srfi-1)
             (srfi srfi-4)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define (rows file variable)
  (array->list (dataset-ref file variable)))

(define (bytes-from bytes count)
  (let ((part (make-bytevector count)))
    (bytevector-copy! bytes 0 part 0 count)
    part))

(test-group "times"
  (let ((sim (small-simulation))
        (calls '()))
    (define (logger interval)
      (at-every interval (lambda (sim) (set! calls (acons interval (simulation-time sim) calls)))))
    (define (times-of interval)
      (reverse (map cdr (filter (lambda (call) (eqv? (car call) interval)) calls))))
    (run! sim #:until 0.7 #:hooks (list (logger 0.1) (logger 1/3)))
    (test-eqv "lands on #:until" 0.7 (simulation-time sim))
    (test-equal "hooks land on round multiples" '(0.1 0.2 0.3 0.4 0.5 0.6 0.7) (times-of 0.1))
    (test-equal "each hook has its own interval" (list (/ 1. 3) (/ 2. 3)) (times-of 1/3))
    (let ((steps (simulation-steps sim)))
      (run! sim #:until 7/10)
      (test-eqv "takes no step when it is there already" steps (simulation-steps sim))
      (run! sim #:stop-when (lambda (sim) (= (simulation-steps sim) (+ steps 3))))
      (test-eqv "#:stop-when is asked after every step" (+ steps 3) (simulation-steps sim))))
  (let ((random-state (seed->random-state 5)))
    (do ((trial 0 (+ trial 1))) ((= trial 8))
      (let ((sim (small-simulation))
            (interval (+ 0.01 (random 0.05 random-state)))
            (count (+ 2 (random 6 random-state)))
            (calls 0))
        (run! sim #:until (fold + 0 (make-list count interval))
              #:hooks (list (at-every interval (lambda (sim) (set! calls (+ calls 1))))))
        (test-eqv "rounding neither loses nor doubles the last event" count calls)))))

(test-group "bad arguments"
  (with-temporary-folder
   (let ((sim (small-simulation)))
     (run! sim #:until 0.1)
     (test-error-message "no end" "#:until" (run! sim))
     (test-error-message "an end in the past" '("#:until" "0.1") (run! sim #:until 0.05))
     (test-error-message "NaN" "#:until" (run! sim #:until +nan.0))
     (test-error-message "not a simulation" "simulation" (run! 'sim #:until 1))
     (test-error-message "a misspelt keyword" "did you mean #:until?" (run! sim #:untill 1))
     (test-error-message "a misspelt field" "did you mean vorticity?"
                         (run! sim #:until 1 #:output "a.nc" #:fields '(vortcity)))
     (test-error-message "a zero interval" "#:every" (run! sim #:until 1 #:output "a.nc" #:every 0))
     (test-error-message "too many frames" '("frames" "1000000")
                         (run! sim #:until 1 #:output "a.nc" #:every 1e-9))
     (test-error-message "a bare procedure as a hook" "at-every"
                         (run! sim #:until 1 #:hooks (list (lambda (sim) sim))))
     (test-error-message "a hook of no arguments" "(sim)" (at-every 1 (lambda () 1)))
     (test-error-message "a missing folder" "nowhere/a.nc"
                         (run! sim #:until 1 #:output "nowhere/a.nc"))
     (test-equal "none of them steps or writes" '(0.1 ())
                 (list (simulation-time sim) (folder-entries "."))))))

(test-group "a dataset"
  (with-temporary-folder
   (let* ((sim (small-simulation))
          (disc (first (simulation-solids sim)))
          (rim (first (simulation-probes sim))))
     (run! sim #:until 0.5 #:output "a.nc" #:every 0.2 #:fields (field-names))
     (test-equal "has the start, each multiple and the end" '(0. 0.2 0.4 0.5) (frame-times "a.nc"))
     (for-each (lambda (name)
                 (test-equal (simple-format #f "holds ~a to the bit" name)
                   (array->list (field sim name))
                   (array->list (dataset-ref "a.nc" name #:frame -1))))
               (field-names))
     (test-equal "has pressure on nodes" '(("time" . 4) ("y_node" . 29) ("x_node" . 33))
                 (dataset-dimensions "a.nc" 'pressure))
     (test-close "has cell centres and nodes" '(-31/32 -27/28 1)
                 (list (first (rows "a.nc" 'x)) (first (rows "a.nc" 'y))
                       (last (rows "a.nc" 'x-node)))
                 #:absolute 1e-15)
     (test-equal "has a probe at every step"
                 (list (probe-times rim) (f64vector->list (probe-ys rim)))
                 (list (dataset-ref "a.nc" 'probe-time) (map first (rows "a.nc" 'probe-y))))
     (test-equal "has the tracers" (map first (array->list (tracer-positions sim)))
                 (last (rows "a.nc" 'tracer-x)))
     (test-equal "has the series of solids and tethers"
       `(,@(solid-centroid disc) ,(solid-area disc) ,@(fluid-force disc) ,(fluid-torque disc)
         ,@(tether-force (first (simulation-tethers sim))))
       (map (lambda (name) (first (last (rows "a.nc" name))))
            '(solid-x solid-y solid-area solid-force-x solid-force-y solid-torque
                      tether-force-x tether-force-y)))
     (test-equal "has the energies" (list (kinetic-energy sim) (strain-energy sim))
                 (list (last (rows "a.nc" 'kinetic-energy)) (last (rows "a.nc" 'strain-energy))))
     (test-equal "gives every variable a long name" '()
                 (remove (lambda (name) (dataset-attribute "a.nc" "long_name" #:variable name))
                         (dataset-variables "a.nc")))
     (with-output-to-string (lambda () (report! 'tip-speed 1/4) (report! 'time 'late)))
     (test-equal "takes results, under names that do not clash" '(0.25 "late" 4)
                 (list (rows "a.nc" 'tip-speed) (dataset-ref "a.nc" 'result-time)
                       (length (frame-times "a.nc"))))
     (test-group-if (program-available? "ncdump") "ncdump"
       (test-command "opens it" 0 '("time = UNLIMITED ; // (4 currently)" "u(time, y, x)")
                     (run-command '("ncdump" "a.nc"))))
     (let ((python (python-with "xarray")))
       (test-group-if python "xarray"
         (test-command "opens it, with coordinates and missing values" 0
                       "('time', 'y', 'x') True 0.25 rim"
                       (run-command
                        (list python "-W" "error::UserWarning" "-c" "
import xarray
d = xarray.open_dataset('a.nc').load()
print(d.u.dims, bool(d.xi_x.sel(time=0.2).isnull().any()), float(d.tip_speed),
      d.probe_y.probe_name.item())"))))))))

(test-group "later calls"
  (with-temporary-folder
   (let ((whole (small-simulation))
         (parts (small-simulation)))
     (run! whole #:until 1.2 #:output "whole.nc" #:every 0.1 #:fields '(u phi))
     (run! parts #:until 0 #:output "parts.nc" #:fields '(u phi))
     (for-each (lambda (k) (run! parts #:until (/ k 10) #:output "./parts.nc" #:every 0.1))
               (iota 12 1))
     (test-equal "add to the dataset" '() (differing-variables "whole.nc" "parts.nc"))
     (test-error-message "cannot change its fields" '("parts.nc" "(u phi)")
                         (run! parts #:until 2 #:output "parts.nc" #:fields '(v)))
     (let ((before (read-bytes "whole.nc")))
       (test-error-message "cannot take another's dataset" '("whole.nc" "#:overwrite?")
                           (run! parts #:until 1.3 #:output "whole.nc"))
       (test-equal "which is left alone" before (read-bytes "whole.nc")))
     (run! parts #:until 1.3 #:output "whole.nc" #:overwrite? #t)
     (test-equal "unless told to" '(1.2 1.3) (frame-times "whole.nc"))
     (test-error-message "and then its first writer cannot add to it" "whole.nc"
                         (run! whole #:until 1.4 #:output "whole.nc"))
     (test-error-message "nor can a run whose file is replaced under it" "another run"
                         (run! whole #:until 1.5 #:output "taken.nc" #:every 0.1
                               #:stop-when (lambda (sim) (copy-file "parts.nc" "taken.nc") #f))))))

(test-group "growth in mid-run"
  (with-temporary-folder
   (let ((sim (small-simulation))
         (places '((0.45 0.55) (0.45 -0.45)))
         (seen '()))
     (define (add-disc! sim)
       (match places
         (((x y) . rest)
          (add-probe! (add-solid! sim (circle x y 0.22) #:shear-modulus 1) x y)
          (set! places rest))
         (() #f)))
     (define (look sim)
       (set! seen (cons (list (length (frame-times "a.nc"))
                              (equal? (dataset-ref "a.nc" 'probe-time)
                                      (probe-times (first (simulation-probes sim))))
                              (length (rows "a.nc" 'solid-name)))
                        seen)))
     (run! sim #:until 0.4 #:output "a.nc" #:every 0.1 #:fields '()
           #:hooks (list (at-every 0.1 look) (at-every 0.1 add-disc!)))
     (test-equal "a reader sees every frame, sample and solid, and no spare room"
       '((2 #t 1) (3 #t 2) (4 #t 3) (5 #t 3)) (reverse seen))
     (test-equal "a solid's series is missing until it exists" '(#t #t #f #f #f)
                 (map (compose nan? second) (rows "a.nc" 'solid-x)))
     (test-equal "a late probe lines up with its own times"
       (let ((probe (last (simulation-probes sim))))
         (map cons (f64vector->list (probe-times probe)) (f64vector->list (probe-xs probe))))
       (remove (compose nan? cdr)
               (map cons (rows "a.nc" 'probe-time) (map last (rows "a.nc" 'probe-x)))))
     (test-assert "no spare room is left at the end" (not (dataset-attribute "a.nc" 'spare-room)))))
  (with-temporary-folder
   (let ((sim (small-simulation)))
     (run! sim #:output "a.nc" #:every 1 #:fields '()
           #:stop-when (lambda (sim) (= (simulation-steps sim) 700)))
     (test-equal "probes outgrow their first room" (probe-times (first (simulation-probes sim)))
                 (dataset-ref "a.nc" 'probe-time))
     (test-eqv "a stopped run ends with a frame" (simulation-time sim)
               (last (frame-times "a.nc"))))))

(test-group "a run that breaks off"
  (with-temporary-folder
   (let ((sim (small-simulation))
         (unbroken (run! (small-simulation) #:until 1 #:output "unbroken.nc" #:every 1/4))
         (handler (sigaction SIGINT)))
     (define (at-step step action)
       (lambda (sim) (when (= (simulation-steps sim) step) (action)) #f))
     (define (go stop-when)
       (run! sim #:until 1 #:output "a.nc" #:every 1/4 #:stop-when stop-when))
     (test-error-message "passes on an error" "boom" (go (at-step 3 (lambda () (error "boom")))))
     (test-equal "keeps the probes up to then" (probe-times (first (simulation-probes sim)))
                 (dataset-ref "a.nc" 'probe-time))
     (test-error-message "stops for Ctrl-C" "interrupted"
                         (go (at-step 6 (lambda ()
                                          (kill (getpid) SIGINT)
                                          (for-each usleep (make-list 10 50000))))))
     (test-equal "gives Ctrl-C back" (car handler) (car (sigaction SIGINT)))
     (go #f)
     (test-assert "goes on to the same state" (same-state? unbroken sim))
     (test-equal "and the same dataset" '() (differing-variables "a.nc" "unbroken.nc")))))

(test-group "checkpoints"
  (with-temporary-folder
   (let ((unbroken (run! (small-simulation) #:until 1 #:output "unbroken.nc" #:every 1/4))
         (sim (small-simulation)))
     (run! sim #:until 0.5 #:output "a.nc" #:every 1/4 #:checkpoint-every 0.1)
     (rename-file "a.checkpoint" "half")
     (run! sim #:until 0.75 #:output "a.nc" #:every 1/4)
     (let ((restored (restore-checkpoint! (small-simulation) "half")))
       (run! restored #:until 1 #:output "a.nc" #:every 1/4)
       (test-assert "go on to the same bits" (same-state? unbroken restored))
       (test-equal "and take up the dataset, which had gone further" '()
                   (differing-variables "unbroken.nc" "a.nc"))
       (restore-checkpoint! restored "half")
       (test-error-message "do not drop later frames unasked" '("a.nc" "#:overwrite?")
                           (run! restored #:until 1 #:output "a.nc" #:every 1/5))
       (restore-checkpoint! restored "half")
       (run! restored #:until 0.8 #:output "a.nc" #:every 1/5 #:overwrite? #t)
       (test-equal "but do when asked" '(0. 0.25 0.5 0.6 0.8) (frame-times "a.nc")))
     (test-error-message "do not replace a dataset" "exists" (save-checkpoint sim "a.nc"))
     (test-error-message "nor a later checkpoint" "exists"
                         (save-checkpoint (small-simulation) "half"))
     (test-error-message "are not datasets" "not a checkpoint" (restore-checkpoint! sim "a.nc"))
     (let ((other (small-simulation)))
       (add-solid! other (circle 0.5 0.5 0.25) #:shear-modulus 1 #:name "extra")
       (test-error-message "name the difference from another set-up" '("another set-up" "there but")
                           (restore-checkpoint! other "half")))
     (let* ((bytes (read-bytes "half"))
            (size (bytevector-length bytes))
            (random-state (seed->random-state 11))
            (victim (small-simulation)))
       (for-each (lambda (count)
                   (write-file "cut" (bytes-from bytes count))
                   (test-error-message "are refused if truncated" "truncated"
                                       (restore-checkpoint! victim "cut")))
                 `(0 3 ,(- size 1) ,@(list-tabulate 10 (lambda (_) (random size random-state)))))
       (do ((trial 0 (+ trial 1))) ((= trial 10))
         (let ((copy (bytevector-copy bytes))
               (at (- size 1 (random (quotient size 2) random-state))))
           (bytevector-u8-set! copy at
                               (logxor (bytevector-u8-ref copy at) (ash 1 (random 8 random-state))))
           (test-error-message "are refused if one bit is wrong" "damaged"
                               (restore-checkpoint! victim (write-file "flipped" copy)))))
       (test-assert "and a refusal changes nothing" (same-state? (small-simulation) victim)))
     (save-checkpoint sim "half")
     (test-eqv "replace an earlier one of the same run" 0.75
               (simulation-time (restore-checkpoint! (small-simulation) "half"))))))
