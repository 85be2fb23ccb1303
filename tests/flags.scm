;;; The flag and phase-diagram experiments, on very coarse grids.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests support))

(define (run-experiment name folder . assignments)
  (run-command `("refmap" "run" ,name "--threads" "1" "--output" ,folder ,@assignments)))

(define (flag-results folder . assignments)
  (apply run-experiment "flag" folder "resolution=20" "every=0" assignments)
  (let ((results (dataset-results (in-vicinity folder "flag.nc"))))
    (lambda (name) (assq-ref results name))))

(test-begin "flags")

(with-temporary-folder
 (let ((whole (flag-results "whole" "until=80"))
       (early (flag-results "early" "until=80" "early-stop=yes")))
   (test-equal "a heavy flag flaps" '(periodic periodic) (list (whole 'regime) (early 'regime)))
   (test-at-most "it can stop early" 60 (early 'end-time))
   (test-close "with the same answer" (map whole '(amplitude frequency))
               (map early '(amplitude frequency)) #:relative 0.03)
   (test-assert "a large kick has no growth rate" (not (whole 'growth-rate))))

 (let ((light (flag-results "light" "re=60" "mass-ratio=0.1" "early-stop=yes")))
   (test-eq "a light flag in a slow stream is stable" 'stable (light 'regime))
   (test-at-most "and stops early too" 30 (light 'end-time)))

 (let ((rates (map (lambda (kick)
                     ((flag-results kick "until=15" (string-append "perturbation=" kick))
                      'growth-rate))
                   '("1e-4" "1e-6"))))
   (test-at-least "a small kick grows" 0.01 (first rates))
   (test-close "at a rate that does not depend on its size" (first rates) (second rates)
               #:relative 0.05))

 (test-command "a bad parameter is named" 1 "mass-ratio must be positive"
               (run-experiment "flag" "bad" "mass-ratio=0"))

 (test-command "a phase diagram" 0 "aspect-5/sweep.nc"
               (run-experiment "phase-diagram" "map" "aspect=5" "re=60,750" "mass-ratio=0.2,0.3"
                               "resolution=20" "until=2"))
 (test-equal "has its axes" '(("re" . 2) ("mass_ratio" . 2))
   (dataset-dimensions "map/aspect-5/sweep.nc" 'amplitude))
 (test-close "and the paper's rigidity" 0.004 (dataset-ref "map/aspect-5/sweep.nc" 'rigidity))

 (test-group-if (program-available? "gnuplot") "figures"
   (test-assert (every file-exists? '("whole/flag.png" "whole/tip.png" "map/aspect-5.png")))))

(test-end "flags")
