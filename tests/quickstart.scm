;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; quickstart, on a pretend machine whose tools only say that they were called.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define* (quickstart #:key (without '()) (user 1000) (apt? #t) (arguments '("build")))
  "Run quickstart with ARGUMENTS as USER, where every need is met but the programs WITHOUT."
  (define (tool name body)
    (chmod (write-file (in-vicinity "bin" name) (string-append "#!/bin/sh\n" body "\n")) #o755))
  (with-temporary-folder
   (mkdir "bin")
   (copy-file (source-file "quickstart") "quickstart")
   (chmod (write-file "configure" "#!/bin/sh\n") #o755)
   (mkdir "build")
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
   (tool "sudo" "echo through sudo; exec \"$@\"")
   (when apt? (tool "apt-get" "echo called apt-get \"$@\""))
   (run-command `("/bin/sh" "quickstart" ,@arguments)
                #:environment `(("PATH" . ,(canonicalize-path "bin"))))))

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

(test-command "without apt it lists what is needed, and stops" 1 "guile-3.0"
  (quickstart #:without '("guile") #:apt? #f))

(test-command "but it builds without gnuplot" 0 '("Optional" "gnuplot" "Built")
  (quickstart #:without '("gnuplot") #:apt? #f))

(test-group "the first run"
  (let* ((words (cdr (string-tokenize (command-output (quickstart #:arguments '())))))
         (size (lambda (file) (stat:size (stat file)))))
    (with-temporary-folder
     (test-command "starts" 0 "" (apply refmap `(,@words "until=0.01" "--output" "run")))
     ;; This has two frames; the whole run goes on to t = 40.
     (let ((frames (+ 1 (/ 40 (dataset-attribute "run/flag.nc" 'parameter-every)))))
       (test-at-most "leaves half of 40 MB to the build" 20e6
                     (+ (* frames (size "run/flag.nc") 1/2) (size "run/run-1.checkpoint")))))))

(test-end "quickstart")
