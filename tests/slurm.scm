;;; Sweeps as job arrays, on a real Slurm that is started for the purpose.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests slurm-cluster)
             (tests support))

(define stand-in (source-file "tests/data/sweep-point.scm"))

(define (run-sweep . arguments)
  (run-command (cons* "refmap" "sweep" arguments)))

(define (gathered folder variable)
  (array->list (dataset-ref (in-vicinity folder "sweep.nc") variable)))

(define (drained?)
  (null? (queue "%i")))

(define (listening-addresses port)
  "List in the kernel's hexadecimal the addresses at which something listens on PORT."
  (filter-map (lambda (line)
                (match (string-tokenize line (char-set-delete char-set:graphic #\:))
                  ((_ address number _ _ "0A" . _)
                   (and (eqv? (string->number number 16) port) address))
                  (_ #f)))
              (append-map (lambda (file)
                            (if (file-exists? file) (string-split (read-file file) #\newline) '()))
                          '("/proc/net/tcp" "/proc/net/tcp6"))))

(define (test-awkward-names folder)
  (define labels '("$(touch x)" "a 'b' \"c\"" "`touch y`;" "#SBATCH é"))
  (define (submit)
    (run-sweep "my $exp.scm" (string-append "label=" (string-join labels ","))
               "--output" folder "--slurm"))
  (copy-file stand-in "my $exp.scm")
  (test-command "are submitted" 0 "submitted 4 of 4" (submit))
  (wait-until drained?)
  (test-equal "stay text, and gather unasked" labels (gathered folder 'echo))
  (test-equal "in arrays within the limit" '("from-point-1.sh" "from-point-4.sh")
    (filter (lambda (name) (string-suffix? ".sh" name))
            (folder-entries (in-vicinity folder "slurm"))))
  (test-equal (list folder "my $exp.scm") (folder-entries "."))
  (test-command "are not submitted again" 0 "4 done" (submit))
  (test-assert (drained?)))

(define (test-cancelling)
  (define gate (in-vicinity (getcwd) "gate"))
  (define (sweep-with . options)
    (apply run-sweep stand-in "a=1,2,13" (string-append "gate=" gate) "--output" "out" options))
  (test-command "a refusal is passed on" 1 "partition"
                (sweep-with "--slurm" "--partition" "nowhere"))
  (sweep-with "--slurm" "--partition" "other" "--time" "5" "--cpus" "2" "--sbatch=--comment=a b")
  (wait-until (lambda ()
                (file-exists? (string-append "out/" (first (gathered "out" 'run-folder))
                                             "/starts"))))
  (test-equal "options reach Slurm" (make-list 3 "other 5:00 2 a b") (queue "%P %l %C %k"))
  (test-command "nothing is submitted twice" 0 "has not ended" (sweep-with "--slurm"))
  (test-command "nor run here meanwhile" 1 "scancel" (sweep-with))
  (run-command (cons "scancel" (delete-duplicates (queue "%F"))))
  (wait-until drained?)
  (test-equal "cancelled points have not failed" (make-list 3 "unfinished")
    (gathered "out" 'run-status))
  (write-file gate "")
  (test-command "the same command picks up" 1 '("unlucky" "2 done, 1 failed")
                (sweep-with "--slurm" "--wait"))
  (test-equal '(0.5 1.0 +nan.0) (gathered "out" 'product)))

(test-begin "slurm")

(test-group-if (slurm-possible?) "on a cluster"
  (call-with-cluster
   (lambda (ports)
     (test-equal "which listens on loopback alone" '(("7F") ("7F"))
       (map (lambda (port)
              (map (lambda (address) (string-take-right address 2)) (listening-addresses port)))
            ports))
     (for-each (lambda (folder)
                 (test-group "awkward names" (with-temporary-folder (test-awkward-names folder))))
               '("it's \"50%A\" $HOME `id`" "a\\b %j"))
     (test-group "scancel" (with-temporary-folder (test-cancelling))))))

(test-end "slurm")
