;;; The swimmer travels.

(use-modules (srfi srfi-64) (tests physics) (tests support))

(test-begin "swimmer")

(with-temporary-folder
  (let ((result (run-experiment "swimmer" "every=30")))
    (log-figure "Reynolds number of its fastest probe" (result 'reynolds-number))
    (log-figure "Reynolds number of its centroid" (result 'body-reynolds-number))
    (test-figure "distance, in its own lengths" (/ (result 'distance) 0.5) >= 1)))

(test-end "swimmer")
