;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Sweeps on this machine, from the command line and from Scheme.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap experiment program)
             (refmap sweep plan)
             (tests experiment-support)
             (tests support))

(define experiment (source-file "tests/data/sweep-point.scm"))

(define (sweep-command . arguments)
  (cons* "refmap" "sweep" experiment "--jobs" "2" arguments))

(define (run-sweep . arguments)
  (run-command (apply sweep-command arguments)))

(define (starts point)
  "List the process of each start of the run in the folder POINT."
  (let ((file (in-vicinity point "starts")))
    (if (file-exists? file) (map string->number (string-tokenize (read-file file))) '())))

(test-begin "sweep")

(test-group "values"
  (define (values-of name text)
    (parse-values (find-experiment experiment) name text))
  (test-equal "a list" '(1000 2 1/2) (values-of 'a "1e3,2,1/2"))
  (test-equal "a range has the numbers that one would type" '(0.1 0.2 0.3)
    (values-of 'b "0.1:0.3:3"))
  (test-equal "ranges fall, and mix with values" '(7 3 1 -1) (values-of 'a "7,3:-1:3"))
  (test-equal "a logarithmic range" '(10 100 1000) (values-of 'a "10:1e3:3:log"))
  (test-equal "text is never a range" '("1:2:3" "a,b") (values-of 'label "1:2:3,a\\,b"))
  (test-error-message "a range without a count" "FROM:TO:COUNT" (values-of 'a "1:5"))
  (test-error-message "a step for a count" "whole number" (values-of 'b "0:1:0.1"))
  (test-error-message "a logarithm of zero" "zero" (values-of 'b "0:1:3:log"))
  (test-error-message "a decimal comma" "0.04" (values-of 'b "0,04"))
  (test-error-message "a vast range" "limit is 10000" (values-of 'b "0:1:1e12")))

(test-group "bad usage is refused before anything is made"
  (with-temporary-folder
   (write-file "bad.csv" "a;b\n1;0,5\n2;much\n")
   (for-each (match-lambda
               ((words . arguments)
                (test-command (string-join arguments) 2 words
                              (apply run-sweep "--output" "out" arguments))))
             '(("did you mean label" "lable=x,y")
               ("1000000 points" "a=1:1000:1000" "b=1:1000:1000")
               ("value 2 twice" "a=1,2,2.0")
               ("a is given twice" "a=1,2" "a=3")
               ("needs --slurm" "a=1,2" "--time" "5")
               (("bad.csv:3" "much") "--table" "bad.csv")))
   (test-command "no folder" 2 "--output" (run-sweep "a=1,2"))
   (test-equal '("bad.csv") (folder-entries "."))))

(test-group "a grid"
  (with-temporary-folder
   (test-command "runs" 0 "4 done" (run-sweep "a=1,2" "b=0.5:1.5:2" "until=2" "--output" "out"))
   (test-equal '(("a" . 2) ("b" . 2)) (dataset-dimensions "out/sweep.nc" 'product))
   (test-equal '(0.5 1.5) (gathered "out" 'b))
   (test-equal '((1.0 3.0) (2.0 6.0)) (gathered "out" 'product))
   (test-equal '(("odd" "odd") ("even" "even")) (gathered "out" 'parity))
   (test-equal '(((0.5 +nan.0) (1.5 +nan.0)) ((0.5 1.0) (1.5 3.0))) (gathered "out" 'multiples))
   (test-equal "a fixed parameter is a scalar" 2.0 (gathered "out" 'until))

   (test-command "grows" 0 "6 done" (run-sweep "a=1,2,3" "b=0.5,1.5" "until=2" "--output" "out"))
   (test-equal "without running a point twice" 1 (length (starts "out/points/a=2,b=1.5")))
   (test-command "never shrinks unasked" 1 '("a=3" "--force")
                 (run-sweep "a=1,2" "b=0.5,1.5" "until=2" "--output" "out"))
   (write-file "sweep-point.scm" (string-append (read-file experiment) "(report! 'a 0)"))
   (test-command "never mixes two programs" 1 "different text"
                 (run-command '("refmap" "sweep" "sweep-point.scm" "a=1,2,3" "b=0.5,1.5" "until=2"
                                "--output" "out")))
   (test-equal "and those refusals cost nothing" '((1.0 3.0) (2.0 6.0) (3.0 9.0))
     (gathered "out" 'product))

   (test-command "starts afresh when forced" 0 "2 done"
                 (run-command '("refmap" "sweep" "sweep-point.scm" "a=4,5" "--output" "out"
                                "--force")))
   (test-equal "a result may be named like a parameter" '((4.0 5.0) (0.0 0.0))
     (list (gathered "out" 'a) (gathered "out" 'a-result)))))

(test-group "files of others are left alone"
  (with-temporary-folder
   (write-file "sweep.nc" "mine")
   (test-command "sweep.nc" 1 "--force" (run-sweep "a=1,2" "--output" "."))
   (mkdir "points")
   (write-file "points/notes" "mine")
   (test-command "points" 1 "not made by a sweep" (run-sweep "a=1,2" "--output" "." "--force"))
   (test-equal '("mine" "mine") (map read-file '("sweep.nc" "points/notes")))))

(test-group "points that fail"
  (with-temporary-folder
   (test-command "give status 1" 1 '("a=13 failed" "unlucky" "1 done, 2 failed")
                 (run-sweep "a=13,9,2" "--output" "out"))
   (test-equal '(+nan.0 +nan.0 1.0) (gathered "out" 'product))
   (test-equal '("failed" "failed" "done") (gathered "out" 'run-status))
   (match (gathered "out" 'run-error)
     ((error crash none)
      (test-contains "an error has its place" '("sweep-point.scm:" "unlucky") error)
      (test-contains "a crash has its signal" "signal 9" crash)
      (test-equal "" none)))))

(test-group "a mended experiment"
  (with-temporary-folder
   (define (try program)
     (write-file "x.scm" (string-append "(define-param a 1 \"\") " program))
     (run-command '("refmap" "sweep" "x.scm" "a=1" "--output" "out")))
   (test-command "fails at first" 1 "1 failed" (try "(car a)"))
   (test-command "may replace runs that left nothing" 1 "1 failed"
                 (try "(open-output-file \"data\") (car a)"))
   (test-command "but no others" 1 "different text" (try "(report! 'b a)"))))

(test-group "a table, with awkward text"
  (with-temporary-folder
   (define text "$(touch x) `touch y` 'q' \"d\", ; é μ")
   (write-file "my table.csv"
               "Runs\r\nB;label\r\n0,25;\"$(touch x) `touch y` 'q' \"\"d\"\", ; é μ\"\r\n1,5;../..")
   (test-command "runs" 0 "2 done"
                 (run-command (sweep-command "--table" "my table.csv" "a=2" "--output" "-o $HOME")
                              #:environment '(("LC_ALL" . "C"))))
   (test-equal '(("point" . 2)) (dataset-dimensions "-o $HOME/sweep.nc" 'product))
   (test-equal '(0.5 3.0) (gathered "-o $HOME" 'product))
   (test-equal (list text "../..") (gathered "-o $HOME" 'echo))
   (test-equal '("-o $HOME" "my table.csv") (folder-entries "."))))

(test-group "a broken sweep"
  (with-temporary-folder
   (define gate (in-vicinity (getcwd) "gate"))
   (define command (sweep-command "a=1,2,3" (string-append "gate=" gate) "--output" "out"))
   (define (counts)
     (map (lambda (folder) (length (starts (in-vicinity "out" folder))))
          (gathered "out" 'run-folder)))
   (define (start-until expected)
     (let ((process (start-command command)))
       (wait-until (lambda () (and (file-exists? "out/sweep.nc") (equal? (counts) expected))))
       process))
   (let ((process (start-until '(1 1 0))))
     (test-command "keeps a second one out" 1 "in use" (run-command command))
     (kill (process-id process) SIGTERM)
     (test-command "stops on SIGTERM" 1 "interrupted" (finish-command process))
     (test-equal (make-list 3 "unfinished") (gathered "out" 'run-status)))
   (let ((process (start-until '(2 2 0))))
     (kill (process-id process) SIGKILL)
     (finish-command process))
   (let ((process (begin (delete-file "out/sweep.nc") (start-until '(2 2 0)))))
     (write-file gate "")
     (test-command "goes on" 0 "3 done" (finish-command process))
     (test-equal "and waits for runs that outlived it" '(2 2 1) (counts)))))

(test-group "from Scheme"
  (with-temporary-folder
   (define (results until)
     (array->list (dataset-ref (sweep experiment `((a 1 2) (b . 3) (until . ,until)) #:output "out")
                               'product)))
   (test-equal '(3.0 6.0) (results 1))
   (test-equal "a later end time extends the runs" '(6.0 12.0) (results 2))
   (test-error-message "an earlier one is refused" "until=2" (results 1))
   (test-contains "a failure is a warning" "unlucky"
                  (warnings-of (lambda () (sweep experiment '((a (13 1))) #:output "other"))))
   (test-error-message "no folder" "#:output" (sweep experiment '((a 1 2))))
   (test-error-message "a bad value" '("a must be" "many")
                       (sweep experiment '((a 1 many)) #:output "bad"))
   (test-error-message "no values" "a has no values" (sweep experiment '((a)) #:output "bad"))))

(test-end "sweep")
