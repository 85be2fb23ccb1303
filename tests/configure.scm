;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; configure takes one Guile, whole, and a recent one.

(use-modules (srfi srfi-64)
             (tests support))

(define (install-guile folder version)
  "Make FOLDER hold a pretend Guile of VERSION."
  (mkdir folder)
  (let ((guile (write-script (in-vicinity folder "guile") (string-append "echo " version)))
        (guild (write-script (in-vicinity folder "guild") (string-append "echo guild " version))))
    (symlink guile (in-vicinity folder "guile-3.0"))
    (write-file (in-vicinity folder "guile-3.0.pc")
                (simple-format #f "guile=~a~%guild=~a~%Name: Guile~%Description:~%Version: ~a~%"
                               guile guild version))))

(define (configure library programs . arguments)
  "Run configure where pkg-config finds the Guile in LIBRARY, and the PATH that in PROGRAMS.  It is
made to stop soon after it has chosen."
  (run-command `(,(source-file "configure") "--with-simd=stop" ,@arguments)
               #:environment `(("PKG_CONFIG_PATH" . ,(canonicalize-path library))
                               ("PATH" . ,(string-append (canonicalize-path programs) ":"
                                                         (getenv "PATH")))
                               ("GUILE" . #f) ("GUILD" . #f) ("LD_PRELOAD" . #f))))

;; configure refuses to work beside sources that are configured in place.
(test-group-if (not (file-exists? (source-file "config.status"))) "of several Guiles"
  (with-temporary-folder
   (for-each install-guile '("old" "usual" "new") '("3.0.5" "3.0.8" "3.0.11"))
   (test-command "the programs are those of the library" 1 '("new/guile\n" "new/guild\n")
                 (configure "new" "usual"))
   (test-command "another's are refused" 1 '("usual/guile is of Guile 3.0.8" "of 3.0.11")
                 (configure "new" "usual" "GUILE=guile"))
   (test-command "and so is one that is too old" 1 '("3.0.7 or later" "3.0.5")
                 (configure "old" "old"))))
