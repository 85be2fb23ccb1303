;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap without what only GNU and Linux have.

(use-modules (srfi srfi-64)
             (refmap)
             (refmap base cgroup)
             (refmap base machine)
             (refmap experiment peers)
             (refmap io netcdf)
             (tests experiment-support)
             (tests support))

(define unbind
  '(for-each (lambda (name) (module-remove! the-root-module name)) '(getaffinity setaffinity)))

(define (evaluate-unbound form)
  (command-output
   (run-command (list "guile" "-c" (simple-format #f "~s (use-modules (refmap)) (write ~s)"
                                                  unbind form)))))

(test-group "without getaffinity and setaffinity"
  (test-equal "the processors are counted" (number->string (usable-processors))
    (evaluate-unbound '((@ (refmap base machine) usable-processors))))
  (test-equal "the benchmark goes on unbound" "7"
    (evaluate-unbound '((@ (refmap peers) call-on-one-processor) (const 7))))
  (with-temporary-folder
   (write-file "main.scm" (simple-format #f "~s ((@ (refmap command) main))" unbind))
   (write-experiment "e.scm" '(run! sim #:until 0.1) '(report! 'bound (defined? 'getaffinity)))
   (let ((command (write-script "refmap"
                                (simple-format #f "exec guile -s '~a/main.scm' \"$@\"" (getcwd)))))
     (test-command "a sweep runs" 0 "2 done"
                   (run-command (list command "sweep" "e.scm" "swirl=0.1,0.2" "--output" "out")
                                #:environment `(("REFMAP_COMMAND" . ,command))))
     (test-equal "and its points lacked them too" '("false" "false") (gathered "out" 'bound)))))

(test-group "without /proc"
  (let ((resident (resident-bytes)))
    (parameterize ((process-folder "/no/such/folder"))
      (test-assert "the machine's memory is known" (< resident (usable-memory) +inf.0))
      (test-group-if (program-available? "ps") "ps"
        ;; ps hangs if AddressSanitizer is loaded into it.
        (test-close "tells that of the process" resident
                    (with-environment '(("LD_PRELOAD" . #f)) resident-bytes) #:relative 0.5))
      (test-error-message "or else that is an error" "nor ps"
        (with-temporary-folder
         (write-script "ps" "exit 1")
         (with-environment `(("PATH" . ,(getcwd))) resident-bytes))))))

(test-group "without /dev/fd"
  (with-temporary-folder
   (define (record file)
     (run! (small-simulation) #:until 0.2 #:every 0.1 #:output file))
   (record "usual.nc")
   (parameterize ((descriptor-folder "/no/such/folder"))
     (record "file:named.nc")
     (test-equal "datasets are written and read" '()
                 (differing-variables "usual.nc" "file:named.nc")))))

(test-group "without stdbuf"
  (with-temporary-folder
   (define (time-peer)
     (with-environment `(("PATH" . ,(getcwd)))
       (lambda () (incrmt-seconds-per-step (canonicalize-path "peer") '()))))
   (write-script "peer" "echo 'Output frame 3 '; echo 'Output frame 4 [8, 2 s'")
   (for-each (lambda (name) (symlink (search-path (parse-path (getenv "PATH")) name) name))
             '("sh" "rm"))
   (test-error-message "a peer is not timed wrongly" "coreutils" (time-peer))
   (write-script "gstdbuf" "shift; exec \"$@\"")
   (test-eqv "gstdbuf will do" 1/4 (time-peer))))

(test-group "without the locale C.UTF-8"
  (with-temporary-folder
   (write-script "locale"
                 "if [ \"$LC_ALL\" = en_US.UTF-8 ]; then echo UTF-8; else echo US-ASCII; fi")
   (write-file "e.scm" "(report! 'locale (getenv \"LC_ALL\"))")
   (test-command "the command takes another" 0 "locale = en_US.UTF-8"
                 (run-command '("refmap" "run" "e.scm")
                              #:environment
                              `(("PATH" . ,(string-append (getcwd) ":" (getenv "PATH"))))))))
