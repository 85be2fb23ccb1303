;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The benchmark's handling of a peer, played here by a shell script.

(use-modules (srfi srfi-64)
             (refmap experiment peers)
             (tests support))

(define (peer script)
  (let ((file (write-file "ftest" (string-append "#!/bin/sh\n" script))))
    (chmod file #o755)
    (canonicalize-path file)))

(test-begin "peers")

(with-temporary-folder
 (let ((slowing (peer "for k in 1 2 3 4 5 6 7; do echo \"# Output frame $k [8, $k.0 s, 0 s]\"; done")))
   (test-equal "the fourth frame is the first that counts" '(0.5 0.625)
     (list (incrmt-seconds-per-step slowing '())
           (incrmt-seconds-per-step slowing '() #:frames 3))))

 ;; This peer's frame lasts until it has been paused, and it claims a thousand seconds.
 (let* ((signal (in-vicinity (getcwd) "paused"))
        (seconds (incrmt-seconds-per-step
                  (peer "echo '# Output frame 3 [1, 1 s, 0 s]'
until test -e \"$1\"; do sleep 0.05; done
echo '# Output frame 4 [1, 1000 s, 0 s]'")
                  (list signal)
                  #:interlude (lambda () (write-file signal "") (usleep 20000)))))
   (test-at-most "a pause is not charged to the peer" 999.99 seconds)
   (test-at-least "and nothing else is taken off" 900 seconds))

 (test-error-message "a peer that stops early is named" "ftest stopped"
                     (incrmt-seconds-per-step (peer "echo '# Output frame 3 [1, 1 s, 0 s]'") '())))

(define (processors)
  (command-output (run-command '("env" "-i" "nproc"))))

(test-group-if (defined? 'setaffinity) "affinity"
  (test-equal "a peer can be held to one processor, and is freed afterwards" (list "1\n" (processors))
    (let ((held (call-on-one-processor processors)))
      (list held (processors)))))

(test-end "peers")
