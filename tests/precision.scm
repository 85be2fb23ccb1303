;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Datasets whose fields are floats.

(use-modules (srfi srfi-1)
             (srfi srfi-4)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define (rounded array)
  (f32vector->list (list->f32vector (concatenate (array->list array)))))

(define (file-size file)
  (stat:size (stat file)))

(test-group "single precision"
  (with-temporary-folder
   (let ((sim (small-simulation)))
     (run! (small-simulation) #:until 1 #:output "double.nc" #:every 1/8)
     (run! sim #:until 1/2 #:output "a.nc" #:every 1/8 #:precision 'single #:checkpoint-every 1)
     (run! sim #:until 1 #:output "a.nc" #:every 1/8)
     (test-equal "changes the fields and nothing else"
       '("u" "v" "pressure" "vorticity" "density" "phi" "xi_x" "xi_y")
       (differing-variables "a.nc" "double.nc"))
     (for-each (lambda (name)
                 (test-equal "rounds to the nearest float, in a later call too"
                   (rounded (field sim name))
                   (concatenate (array->list (dataset-ref "a.nc" name #:frame -1)))))
               '(u pressure xi-x))
     (test-group-if (program-available? "ncdump") "ncdump"
       (test-command "finds a fill value of the field's own type" 0 "u:_FillValue = NaNf"
                     (run-command '("ncdump" "-h" "a.nc"))))
     (test-at-most "about halves the file" 0.55 (/ (file-size "a.nc") (file-size "double.nc")))
     (test-error-message "cannot be changed later" '("a.nc" "#:precision single")
                         (run! sim #:until 2 #:output "a.nc" #:precision 'double))
     (test-error-message "is checked" '("#:precision" "single")
                         (run! sim #:until 2 #:output "b.nc" #:precision 'half))
     (let ((before (read-bytes "a.nc")))
       (run! (restore-checkpoint! (small-simulation) "a.checkpoint")
             #:until 1 #:output "a.nc" #:every 1/8)
       (test-equal "knows its own frames after a restart" before (read-bytes "a.nc")))
     (test-group-if (program-available? "gnuplot") "a picture"
       (plot-field "u.svg" "a.nc" #:field 'u)
       (test-contains "is drawn" "t = 1" (read-file "u.svg"))))
   (test-error-message "refuses what no float can hold" '("big.nc" "single precision")
                       (run! (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(8 8))
                                              #:viscosity 1 #:density 1e40)
                             #:until 0 #:output "big.nc" #:precision 'single))))

(test-group "in an experiment"
  (with-temporary-folder
   (write-experiment "e.scm" '(run! sim #:until until #:output "a.nc" #:every 1/4
                                    #:precision 'single))
   (refmap "run" "e.scm" "--output" "whole")
   (refmap "run" "e.scm" "until=1/2" "--output" "parts")
   (test-command "it resumes" 0 "Resuming from t = 0.5"
                 (refmap "run" "e.scm" "until=1" "--output" "parts" "--resume"))
   (test-equal "to the same dataset" '() (differing-variables "whole/a.nc" "parts/a.nc"))
   (test-command "and is reproduced" 0 "same bits"
                 (refmap "reproduce" "parts/a.nc" "--output" "again"))))
