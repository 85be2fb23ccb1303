;;; FSI2 of Turek and Hron, Lect. Notes Comput. Sci. Eng. 53, 371 (2006), on three grids.

(use-modules (srfi srfi-64) (tests physics) (tests support))

(test-begin "fsi2")

(for-each
 (lambda (resolution)
   (test-group resolution
     (with-temporary-folder
       (let ((result (run-experiment "fsi2" resolution "every=5")))
         (log-figure "tip-mean" (result 'tip-mean))
         (test-figure "error in amplitude"
                      (relative-error 0.0806 (log-figure "tip-amplitude" (result 'tip-amplitude)))
                      <= 0.1)
         (test-figure "error in frequency"
                      (relative-error 2.0 (log-figure "frequency" (result 'frequency))) <= 0.05)))))
 '("resolution=20" "resolution=25" "resolution=30"))

(test-end "fsi2")
