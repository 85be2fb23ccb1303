;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Making a file with an outside program: gnuplot or FFmpeg.
;;;
;;; The program works in a scratch folder, on files whose names we choose.  It
;;; never sees the user's file name, which it might take for a command or an address.

(define-module (refmap plot tool)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 popen)
  #:use-module (ice-9 textual-ports)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap base files)
  #:use-module (refmap io context)
  #:export (file-format
            run-tool
            make-with-tools))

(define (file-format who file formats)
  "Return the one of FORMATS, which are symbols, that FILE's extension names."
  (define (format-of file)
    (and (string? file)
         (find (lambda (format) (string-suffix-ci? (simple-format #f ".~a" format) file))
               formats)))
  (format-of
   (check who "the file to write" file format-of
          (string-append "a name that ends in ."
                         (string-join (map symbol->string formats) " or .")))))

(define (run-tool folder program . arguments)
  "Run PROGRAM with ARGUMENTS in FOLDER.  If it fails, so does make-with-tools."
  (let* ((pipe (apply open-pipe* OPEN_READ "/bin/sh" "-c"
                      "cd \"$1\" && shift && exec \"$@\" < /dev/null 2>&1"
                      "sh" folder program arguments))
         (said (string-tokenize (get-string-all pipe)
                                (char-set-complement (char-set #\newline)))))
    (unless (eqv? 0 (status:exit-val (close-pipe pipe)))
      (throw 'tool-failed program (if (null? said) "it gave no reason" (last said))))))

(define (call-with-scratch-folder proc)
  "Call PROC with the name of a new folder, and delete that afterwards.  It is in TMPDIR,
if that can be written: a cluster's job may inherit one from another machine."
  (let* ((parent (or (find (lambda (folder) (and folder (access? folder W_OK)))
                           (list (getenv "TMPDIR") "/tmp"))
                     "."))
         (folder (mkdtemp (in-vicinity parent "refmap-XXXXXX"))))
    (dynamic-wind
      (const #f)
      (lambda () (proc folder))
      (lambda ()
        (for-each (lambda (name) (delete-file (in-vicinity folder name)))
                  (lset-difference string=? (scandir folder) '("." "..")))
        (rmdir folder)))))

(define tools
  '(("gnuplot"
     . "gnuplot is not installed (Debian: apt install gnuplot-nox; conda-forge: gnuplot)")
    ("ffmpeg" . "FFmpeg is not installed (Debian: apt install ffmpeg; conda-forge: ffmpeg)")))

(define (installed? program)
  "Is PROGRAM where the shell would find it?"
  (search-path (parse-path (or (getenv "PATH") "/usr/local/bin:/usr/bin:/bin")) program))

(define (make-with-tools who file overwrite? programs make)
  "Make FILE on behalf of WHO, and return its name.  (MAKE folder) runs PROGRAMS in a
scratch folder, and returns the name of the result there.  If a program is missing
or fails, warn and return #f: a picture is not worth the run that it shows."
  (define (give-up reason)
    (warn-user who "~a was not made: ~a" file reason)
    #f)
  (let ((missing (remove installed? programs)))
    (if (pair? missing)
        (give-up (string-join (map (lambda (name) (assoc-ref tools name)) missing) "; "))
        (catch 'tool-failed
          (lambda ()
            (call-with-new-file
             who file (or overwrite? (overwrite-allowed?))
             (lambda (temporary)
               (call-with-scratch-folder
                (lambda (folder) (copy-file (in-vicinity folder (make folder)) temporary)))))
            file)
          (lambda (_ program reason)
            (give-up (simple-format #f "~a failed: ~a" program (string-trim-both reason))))))))
