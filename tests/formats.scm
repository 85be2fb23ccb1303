;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Files of every released format open whole.  tests/data/sample.scm and fin.scm made the
;;; samples.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap run status-file)
             (tests experiment-support)
             (tests support))

(define (set-up-as-in file)
  "Return the simulation that the program stored in FILE has made by the time it calls run!."
  (let ((port (open-input-string (dataset-attribute file 'experiment-text))))
    (simulation-from (unfold (match-lambda (('run! . _) #t) (_ #f))
                             identity (lambda (_) (read port)) (read port)))))

(define (last-frame variable)
  (dataset-ref "sample.nc" variable #:frame -1))

(define (sample-file version name)
  (source-file (simple-format #f "tests/data/format-~a/~a" version name)))

(define (test-format version)
  (for-each (lambda (name) (write-file name (read-bytes (sample-file version name))))
            '("sample.nc" "table.nc" "run-1.checkpoint" "run.record"))
  (test-equal "each file carries its version" (list version version version)
              (map (lambda (file) (dataset-attribute file 'refmap-format-version))
                   '("sample.nc" "table.nc" "run-1.checkpoint")))
  (test-equal "the table" #f64(0.04 0.01) (dataset-ref "table.nc" 'error))
  (test-equal "the frames" '(0. 0.25) (frame-times "sample.nc"))
  (test-equal "the names" '(#("body") #("post") #("nose"))
              (map (lambda (name) (dataset-ref "sample.nc" name))
                   '(solid-name obstacle-name probe-name)))
  (test-equal "every variable has the shape that it declares" '()
              (remove (lambda (name)
                        (let ((values (dataset-ref "sample.nc" name)))
                          (or (string? values)
                              (equal? (array-dimensions values)
                                      (map cdr (dataset-dimensions "sample.nc" name))))))
                      (dataset-variables "sample.nc")))
  (test-equal "the results, in the dataset and in the record"
    (make-list 2 `((energy . ,(array-ref (last-frame 'kinetic-energy))) (verdict . fine)))
    (list (dataset-results "sample.nc") (assq-ref (read-run-record ".") 'results)))
  (let ((sim (restore-checkpoint! (set-up-as-in "sample.nc") "run-1.checkpoint")))
    (test-equal "the checkpoint has the fields of the last frame"
      (list (last-frame 'u) (last-frame 'pressure))
      (list (field sim 'u) (field sim 'pressure)))
    (test-equal "its probe's history and its tracers"
      (list (dataset-ref "sample.nc" 'probe-time) (array->list (last-frame 'tracer-x)))
      (list (probe-times (first (simulation-probes sim)))
            (map first (array->list (tracer-positions sim)))))
    (test-close "its solid and its losses"
                (map last-frame '(solid-x solid-y viscous-loss))
                (list (solid-centroid (first (simulation-solids sim)))
                      (assq-ref (energy-budget sim) 'viscous-loss))
                #:relative 1e-3)
    (run! sim #:until 1/2 #:output "sample.nc")
    (test-equal "and goes on with its dataset" '(0. 0.25 0.5) (frame-times "sample.nc"))
    (test-equal "which then marks its time, and no longitude" '("T" #f)
                (map (lambda (name) (dataset-attribute "sample.nc" 'axis #:variable name))
                     '(time x)))
    (test-equal "and has areas" (dataset-dimensions "sample.nc" 'grid-cell-area)
                (cdr (dataset-dimensions "sample.nc" 'u))))
  (test-command "the stored program still runs" 0 "verdict = fine"
                (refmap "reproduce" "table.nc" "--output" "again")))

(for-each (lambda (version)
            (test-group (simple-format #f "format ~a" version)
              (with-temporary-folder (test-format version))))
          '(1))

(define (test-checkpoint version)
  (define dataset (sample-file version "fin/fin.nc"))
  (define checkpoint (sample-file version "fin/run-1.checkpoint"))
  (define (saved . variables)
    (map (lambda (name) (array-ref (dataset-ref dataset name #:frame -1) 0)) variables))
  (define (disc-of sim) (first (simulation-rigid-bodies sim)))
  (define (rise-by time sim)
    (run! sim #:until time)
    (map (lambda (place) (- (second place) 1))
         (list (rigid-body-position (disc-of sim))
               (probe-position (first (simulation-probes sim))))))
  (test-eqv "carries its version" version (dataset-attribute checkpoint 'refmap-format-version))
  (let ((sim (restore-checkpoint! (set-up-as-in dataset) checkpoint)))
    (test-equal "has the flow of the last frame" (dataset-ref dataset 'u #:frame -1) (field sim 'u))
    ;; The last bits of its centroid depend on the instruction set.
    (test-close "its rigid body" (saved 'rigid-body-x 'rigid-body-y) (rigid-body-position (disc-of sim))
                #:relative 1e-13)
    (test-close "and its solid" (saved 'solid-x 'solid-y)
                (solid-centroid (first (simulation-solids sim))) #:relative 1e-3)
    (save-checkpoint sim "again.checkpoint")
    (if (= version 1)
        (test-assert "has no history"
          (not (member "history" (dataset-variables "again.checkpoint"))))
        (test-equal "keeps its history" (dataset-ref checkpoint 'history)
                    (dataset-ref "again.checkpoint" 'history)))
    (test-close "and goes on as an unbroken run does" (rise-by 1 (set-up-as-in dataset))
                (rise-by 1 sim) #:relative 0.02)))

(for-each (lambda (version)
            (test-group (simple-format #f "a checkpoint of version ~a" version)
              (with-temporary-folder (test-checkpoint version))))
          '(1 2))

(test-group "with one of everything, on other threads"
  (with-temporary-folder
   (let ((sample (source-file "tests/data/sample.scm")))
     (refmap "run" sample "until=1/2" "--output" "whole")
     (refmap "run" sample "--output" "parts" "--threads" "3")
     (refmap "run" sample "until=1/2" "--output" "parts" "--resume" "--threads" "2")
     (test-equal "a resumed run has the same bits" '()
                 (differing-variables "whole/sample.nc" "parts/sample.nc"))
     (test-equal "and records the obstacle and the energy budget" '()
                 (lset-difference string=? '("obstacle_force_x" "obstacle_torque" "tether_torque"
                                             "viscous_loss" "extra_viscous_loss")
                                  (dataset-variables "parts/sample.nc"))))))
