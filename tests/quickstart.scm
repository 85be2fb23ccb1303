;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; quickstart, on a pretend machine whose tools only say that they were called.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define (tool name body)
  (write-script (in-vicinity "bin" name) body))

(define* (make-machine #:key (without '()) (user 1000) (apt? #t) (sudo? #t) conda)
  "Make the working folder a checkout on a machine where every need is met but the programs WITHOUT.
USER may use sudo if SUDO?.  CONDA is the name of the conda program, if there is one."
  (for-each mkdir '("bin" "build"))
  (for-each (lambda (name) (copy-file (source-file name) name)) '("quickstart" "environment.yml"))
  (chmod (write-file "configure" "#!/bin/sh\necho \"$@\" > configured\n") #o755)
  (chmod (write-file "build/pre-inst-env" "#!/bin/sh\necho \"$@\"\n") #o755)
  (for-each (lambda (name)
              (symlink (search-path (parse-path (getenv "PATH")) name) (in-vicinity "bin" name)))
            '("cat" "dirname" "env" "getconf" "grep" "mkdir" "rm"))
  (for-each (lambda (name) (tool name ""))
            (lset-difference string=?
                             '("cc" "make" "autoreconf" "automake" "libtoolize" "pkg-config"
                               "guile" "gnuplot" "ffmpeg" "ncdump")
                             without))
  (tool "id" (simple-format #f "echo ~a" user))
  (tool "sudo" (if sudo? "[ \"$1\" != -n ] || exit 0; echo through sudo; exec \"$@\"" "exit 1"))
  (when apt? (tool "apt-get" "echo called apt-get \"$@\""))
  (when conda (tool conda "echo \"$@\" >> created; mkdir \"$4\"")))

(define (run-quickstart . arguments)
  (run-command `("/bin/sh" "quickstart" ,@arguments)
               #:environment `(("PATH" . ,(canonicalize-path "bin"))
                               ("MAMBA_EXE" . #f) ("CONDA_EXE" . #f) ("CFLAGS" . #f))))

(define (quickstart . machine)
  "Build on a new MACHINE, which is given as to make-machine."
  (with-temporary-folder (apply make-machine machine) (run-quickstart "build")))

(define (mentions? command word)
  (->bool (string-contains (command-errors command) word)))

(test-begin "quickstart")

(let ((command (quickstart)))
  (test-command "a complete machine builds" 0 "Built" command)
  (test-assert "and installs nothing" (not (mentions? command "apt-get"))))

(test-command "it says what it will install, and installs only that, through sudo" 0
              '("packages: ffmpeg\nthrough sudo\ncalled apt-get update" "recommends ffmpeg\n")
  (quickstart #:without '("ffmpeg")))

(test-equal "root needs no sudo" '(#t #f)
  (let ((command (quickstart #:without '("ffmpeg") #:user 0)))
    (list (mentions? command "called apt-get install") (mentions? command "sudo"))))

(test-command "without apt it lists what is needed and what to do, and stops" 1
              '("apt-get install guile-3.0" "micromamba")
  (quickstart #:without '("guile") #:apt? #f))

(test-command "but it builds without gnuplot" 0 '("Optional" "gnuplot" "Built")
  (quickstart #:without '("gnuplot") #:apt? #f))

(for-each
 (lambda (conda)
   (test-group (string-append "without root, " conda)
     (with-temporary-folder
      (define (times-created) (string-count (read-file "created") #\newline))
      (make-machine #:without '("guile") #:sudo? #f #:conda conda)
      (let ((command (run-quickstart "build")))
        (test-equal "builds, and apt is not tried" '(0 #f)
          (list (command-status command) (mentions? command "Debian packages"))))
      (test-contains "with the environment's compiler and libraries"
                     '("build/conda/bin/cc" "build/conda/lib/pkgconfig")
                     (read-file "build/configured"))
      (run-quickstart "build")
      (test-eqv "makes it once" 1 (times-created))
      (write-file "environment.yml" "dependencies: [guile]")
      (run-quickstart "build")
      (test-eqv "and again when its list changes" 2 (times-created)))))
 '("micromamba" "mamba" "conda"))

(test-equal "apt comes first for one who may use it" '(#t #f)
  (let ((command (with-temporary-folder
                  (make-machine #:without '("ffmpeg") #:conda "conda")
                  (tool "apt-get" "echo called apt-get; : > bin/ffmpeg; /bin/chmod +x bin/ffmpeg")
                  (run-quickstart "build"))))
    (list (mentions? command "called apt-get") (mentions? command "environment.yml"))))

(test-group "--conda"
  (with-temporary-folder
   (make-machine)
   (test-command "needs a conda program" 1 "no micromamba" (run-quickstart "build" "--conda"))
   (tool "micromamba" "mkdir \"$4\"; echo no route to the channel; exit 1")
   (test-command "shows why that failed" 1 "no route" (run-quickstart "build" "--conda"))
   (test-assert "and leaves no half of an environment" (not (file-exists? "build/conda")))
   (tool "micromamba" "mkdir \"$4\"")
   (run-quickstart "build" "--conda" "--with-simd=avx2")
   (test-equal "is not passed on to configure" '("--with-simd=avx2")
     (filter (lambda (word) (string-prefix? "--" word))
             (string-tokenize (read-file "build/configured"))))))

(test-group "the first run"
  (let* ((words (cdr (string-tokenize (command-output
                                       (with-temporary-folder (make-machine) (run-quickstart))))))
         (size (lambda (file) (stat:size (stat file)))))
    (with-temporary-folder
     (test-command "starts" 0 "" (apply refmap `(,@words "until=0.01" "--output" "run")))
     ;; This has two frames; the whole run goes on to t = 40.
     (let ((frames (+ 1 (/ 40 (dataset-attribute "run/flag.nc" 'parameter-every)))))
       (test-at-most "leaves half of 40 MB to the build" 20e6
                     (+ (* frames (size "run/flag.nc") 1/2) (size "run/run-1.checkpoint")))))))

(test-end "quickstart")
