;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Files that are written whole or not at all, and folders that one run owns.

(define-module (refmap base files)
  #:use-module (ice-9 ftw)
  #:use-module (refmap base check)
  #:export (check-file-name
            absolute-file-name
            with-file-errors
            refuse-to-overwrite
            call-with-new-file
            flush-to-disk
            remove-file
            make-folders
            lock-folder
            remove-partial-files))

(define (check-file-name who name value)
  "Return VALUE, the argument NAME of WHO; it must be a string that can name a file."
  (check who name value
         (lambda (x) (and (string? x) (not (string-null? x)) (not (string-index x #\nul))))
         "a file name"))

(define (absolute-file-name file)
  "Return a name for FILE that does not depend on the current folder."
  (cond ((absolute-file-name? file) file)
        ((string-prefix? "./" file) (absolute-file-name (string-trim (string-drop file 1) #\/)))
        (else (in-vicinity (getcwd) file))))

(define (with-file-errors who action file thunk)
  "Call THUNK.  If the system or the NetCDF library fails, say on behalf of WHO that
it could not do ACTION, a verb, to FILE."
  (define (complain cause)
    (fail who "cannot ~a ~a: ~a" action file cause))
  (catch 'netcdf-error
    (lambda ()
      (catch 'system-error thunk
        (lambda error (complain (strerror (system-error-errno error))))))
    (lambda (key cause) (complain cause))))

(define (refuse-to-overwrite who file)
  "Fail on behalf of WHO because FILE exists."
  (fail who "~a exists already; choose another name, or overwrite it with ~a"
        file "#:overwrite? #t or `refmap run --force'"))

(define (flush-to-disk file)
  "Wait until what has been written to FILE would survive a power cut."
  (call-with-port (open file (logior O_RDONLY O_CLOEXEC)) fsync))

(define (remove-file file)
  "Delete FILE if it exists."
  (when (false-if-exception (lstat file))
    (delete-file file)))

(define partial-mark ".refmap-partial-")

(define (make-partial-file file)
  "Create an empty hidden file beside FILE, and return its name."
  (let try ((attempt 0))
    (let ((name (in-vicinity (dirname file)
                             (simple-format #f "~a~a-~a" partial-mark (getpid) attempt))))
      (catch 'system-error
        (lambda ()
          (close-fdes (open-fdes name (logior O_WRONLY O_CREAT O_EXCL) #o666))
          name)
        (lambda error
          (if (= (system-error-errno error) EEXIST)
              (try (+ attempt 1))
              (apply throw error)))))))

(define (remove-partial-files folder)
  "Delete what killed writers have left in FOLDER, which the caller has locked."
  (for-each (lambda (name) (remove-file (in-vicinity folder name)))
            (scandir folder (lambda (name) (string-prefix? partial-mark name)))))

(define (call-with-new-file who file overwrite? write-to)
  "Call WRITE-TO with the name of a temporary file, which then becomes FILE in one
step: no reader or crash ever sees half of it.  Unless OVERWRITE?, fail on behalf
of WHO if FILE exists."
  (define (publish partial)
    (cond (overwrite?
           ;; Write through a symbolic link, and keep permissions that the user has set.
           (when (file-exists? file)
             (false-if-exception (chmod partial (stat:perms (stat file)))))
           (rename-file partial (target)))
          ;; Of two writers that race, link lets only one win.
          ((false-if-exception (begin (link partial file) #t)))
          ((file-exists? file) (refuse-to-overwrite who file))
          (else (rename-file partial file))))
  (define (target)
    (if (file-exists? file) (canonicalize-path file) file))
  (with-file-errors who "write" file
    (lambda ()
      (when (file-exists? file)
        (unless (eq? (stat:type (stat file)) 'regular)
          (fail who "cannot write ~a: it is a ~a, not a file" file (stat:type (stat file))))
        (unless overwrite?
          (refuse-to-overwrite who file)))
      (let ((partial (make-partial-file (target))))
        (dynamic-wind
          (const #t)
          (lambda ()
            (write-to partial)
            (flush-to-disk partial)
            (publish partial))
          (lambda () (remove-file partial)))))))

(define (make-folders folder)
  "Create FOLDER and any folders above it that are missing."
  (define (folder? name)
    (and (file-exists? name) (file-is-directory? name)))
  (unless (folder? folder)
    (make-folders (dirname folder))
    (with-file-errors #f "create the folder" folder
      (lambda ()
        (catch 'system-error
          (lambda () (mkdir folder))
          (lambda error (unless (folder? folder) (apply throw error))))))))

(define (lock-folder folder)
  "Take FOLDER for this process, until the port returned is closed or the process
dies.  Fail if another has it."
  (with-file-errors #f "write in" folder
    (lambda ()
      (let ((port (open (in-vicinity folder ".lock") (logior O_RDWR O_CREAT O_CLOEXEC) #o666)))
        (catch 'system-error
          (lambda () (flock port (logior LOCK_EX LOCK_NB)))
          (lambda error
            (let ((errno (system-error-errno error)))
              (when (= errno EWOULDBLOCK)
                (close-port port)
                (fail #f "~a is in use by another run" folder))
              ;; Some cluster file systems have no locks.
              (warn-user 'refmap "cannot lock ~a (~a); make sure that no other run uses it"
                         folder (strerror errno)))))
        port))))
