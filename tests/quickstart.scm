;;; quickstart's installing, on a pretend machine whose tools only say that they were called.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (tests support))

(define* (quickstart #:key (without '()) (user 1000) (apt? #t))
  "Run `quickstart build' as USER, where every need is met but the programs WITHOUT."
  (define (tool name body)
    (chmod (write-file (in-vicinity "bin" name) (string-append "#!/bin/sh\n" body "\n")) #o755))
  (with-temporary-folder
   (mkdir "bin")
   (copy-file (source-file "quickstart") "quickstart")
   (chmod (write-file "configure" "#!/bin/sh\n") #o755)
   (for-each (lambda (name)
               (symlink (search-path (parse-path (getenv "PATH")) name) (in-vicinity "bin" name)))
             '("cat" "dirname" "env" "getconf" "grep" "mkdir"))
   (for-each (lambda (name) (tool name ""))
             (lset-difference string=?
                              '("cc" "make" "autoreconf" "automake" "libtoolize" "pkg-config"
                                "guile" "gnuplot" "ffmpeg" "ncdump")
                              without))
   (tool "id" (simple-format #f "echo ~a" user))
   (tool "sudo" "echo through sudo; exec \"$@\"")
   (when apt? (tool "apt-get" "echo called apt-get \"$@\""))
   (run-command '("/bin/sh" "quickstart" "build")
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

(test-end "quickstart")
