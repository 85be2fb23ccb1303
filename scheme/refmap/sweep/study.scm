;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The folder in which one experiment is run at many points.
;;;
;;;     FOLDER/points/study.record     the experiment's text and edition, so that none mix
;;;     FOLDER/points/grids.record     in a grid study, how much finer each point's grid is
;;;     FOLDER/points/re=400,k=2/      a point: an ordinary folder of `refmap run'
;;;     FOLDER/points/re=400,k=2.log   what that run printed; locked while it runs
;;;     FOLDER/points/re=400,k=2.error why it failed, if it did
;;;
;;; A point's folder is named by its parameters alone, so a finished run is found
;;; again by a larger sweep or a later search.

(define-module (refmap sweep study)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (ice-9 textual-ports)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (web uri)
  #:use-module (refmap base check)
  #:use-module (refmap base edition)
  #:use-module (refmap base files)
  #:use-module (refmap experiment program)
  #:use-module (refmap io netcdf)
  #:use-module (refmap io provenance)
  #:use-module ((refmap model grid) #:select (grid-refinement))
  #:use-module (refmap run former-sharp)
  #:use-module (refmap run status-file)
  #:use-module (refmap sweep plan)
  #:export (make-study
            study-folder
            study-experiment
            study-extensible?
            study-file
            experiment-to-continue
            claim-study
            check-same-experiment
            refuse-study
            point-name
            point-label
            point-file
            prepare-point
            point-outcome
            point-progress
            point-done?
            file-text
            open-to-append
            write-text
            read-record
            write-record))

(define-record-type <study>
  (make-study folder experiment extensible?)
  study?
  (folder study-folder)
  (experiment study-experiment)
  (extensible? study-extensible?))      ;whether all points have one `until', which may grow

(define (study-file study . names)
  "Return the name of the file under STUDY's folder to which NAMES lead."
  (fold (lambda (name folder) (in-vicinity folder name)) (study-folder study) names))

;;; Small files

(define (file-text file)
  "Return the text of FILE, or #f if it cannot be read."
  (false-if-exception
   (call-with-input-file file
     (lambda (port)
       (set-port-conversion-strategy! port 'substitute)
       (get-string-all port))
     #:encoding "UTF-8")))

(define (open-to-append file)
  "Return a port at the end of FILE, which is created if need be."
  (with-file-errors #f "write" file
    (lambda () (open file (logior O_WRONLY O_APPEND O_CREAT O_CLOEXEC) #o666))))

(define (write-text file text)
  "Replace FILE by TEXT in one step."
  (call-with-new-file #f file #t
    (lambda (partial)
      (call-with-output-file partial (lambda (port) (put-string port text)) #:encoding "UTF-8"))))

;; The newest version of each kind of record.  Every older one must stay readable.
(define record-versions
  '((refmap-sweep . 1) (refmap-study . 2) (refmap-jobs . 1) (refmap-grids . 1)))

(define (write-record file kind . items)
  "Store ITEMS in FILE, as a record of KIND, a symbol."
  (let ((record (cons* kind (assq-ref record-versions kind) items)))
    (write-text file (string-append (datum->text record) "\n"))))

(define (read-record file kind)
  "Return the items of FILE, a record of KIND, or #f if there is no such file."
  (define (known? version)
    (and (exact-integer? version) (<= 1 version (assq-ref record-versions kind))))
  (and (file-exists? file)
       (match (text->datum (file-text file))
         (((? (lambda (found) (eq? found kind))) (? known?) . items) items)
         (_ (fail #f "~a is damaged, or comes from a later version of refmap" file)))))

;;; Points

(define (point-name study point)
  "Return the name of the folder of POINT, relative to that of STUDY."
  (define plain (char-set-union (char-set-intersection char-set:ascii char-set:letter+digit)
                                (string->char-set "=+-._")))
  (define (identifying? assignment)
    (not (and (study-extensible? study) (eq? (car assignment) 'until))))
  (let ((name (string-join (map (lambda (text) (uri-encode text #:unescaped-chars plain))
                                (sort (map assignment-text (filter identifying? point)) string<?))
                           ",")))
    (in-vicinity "points"
                 (cond ((string-null? name) "defaults")
                       ((> (string-length name) 200)
                        (string-append (string-take name 180) "-" (digest (list name))))
                       (else name)))))

(define (point-label point)
  "Return POINT as it would be typed."
  (if (null? point) "the defaults" (string-join (map assignment-text point))))

(define* (point-file study point #:optional (suffix ""))
  "Return the folder of POINT in STUDY, or with a SUFFIX, a file beside it."
  (string-append (study-file study (point-name study point)) suffix))

(define (grids-file study)
  (study-file study "points" "grids.record"))

(define (point-refinement study point)
  "Return the grid-refinement for POINT in STUDY."
  (match (read-record (grids-file study) 'refmap-grids)
    (#f 1)
    (((? finite-real? scale) parameter)
     (match (assq-ref point parameter)
       ((and (? finite-real? cells) (? positive?)) (* scale cells))
       (_ (if parameter 1 scale))))
    (_ (fail #f "~a is damaged" (grids-file study)))))

(define (prepare-point study point)
  "Give POINT, if it has not begun, a record from which its run takes the edition of STUDY and its
refinement."
  (let ((folder (point-file study point))
        (experiment (study-experiment study)))
    (when (null? (visible-files folder))
      (make-folders folder)
      (write-run-record folder `((status . waiting)
                                 (parameters)
                                 (experiment . ,(experiment-name experiment))
                                 (edition . ,(experiment-edition experiment))
                                 (refinement . ,(point-refinement study point))
                                 (stages)
                                 (text . ,(experiment-text experiment)))))))

(define (point-outcome study point)
  "Return (done RESULTS), (failed MESSAGE) or (unfinished) for POINT of STUDY."
  (let* ((record (or (read-run-record (point-file study point)) '()))
         (reached (assq-ref (or (assq-ref record 'parameters) '()) 'until))
         (wanted (assq-ref point 'until)))
    (match (list (file-text (point-file study point ".error")) (assq-ref record 'status))
      (((? string? message) _) (list 'failed message))
      ((_ 'failed) (list 'failed (assq-ref record 'error)))
      ((_ 'done) (if (and (real? reached) (real? wanted) (not (= reached wanted)))
                     '(unfinished)
                     (list 'done (assq-ref record 'results))))
      (_ '(unfinished)))))

(define (point-done? study point)
  "Has the run of POINT in STUDY finished without an error?"
  (eq? (car (point-outcome study point)) 'done))

(define (point-progress study point)
  "Return the fraction of the run of POINT in STUDY that is done."
  (or (assq-ref (or (read-run-record (point-file study point)) '()) 'progress) 0))

;;; Taking a folder

(define (refuse-study study reason)
  "Fail because the folder of STUDY holds what REASON says."
  (fail #f "~a holds ~a.~%Choose another folder, or start afresh with --force (#:overwrite? #t)"
        (study-folder study) reason))

(define (record-file folder)
  (in-vicinity folder "points/study.record"))

(define (read-study-record folder)
  "Return (NAME TEXT EDITION) for the runs in FOLDER, or #f.  Version 1 has #f for EDITION."
  (match (read-record (record-file folder) 'refmap-study)
    (#f #f)
    (((? string? name) (? string? text)) (list name text #f))
    ((and items ((? string?) (? string?) (? string?))) items)
    (_ (fail #f "~a is damaged" (record-file folder)))))

(define (experiment-to-continue folder experiment afresh?)
  "Return EXPERIMENT as it was when the study in FOLDER began, unless there is none or it is to
start AFRESH?."
  (match (and (not afresh?) (read-study-record folder))
    ((_ text edition) (experiment-as-begun experiment (recorded-edition folder edition) text))
    (#f experiment)))

(define (check-same-experiment study)
  "Fail if the folder of STUDY holds runs of another program."
  (let ((experiment (study-experiment study)))
    (match (read-study-record (study-folder study))
      (#f #t)
      ((name text _)
       (unless (equal? text (experiment-text experiment))
         (refuse-study study (if (equal? name (experiment-name experiment))
                                 (string-append "runs of a different text of " name)
                                 (string-append "runs of the experiment " name))))))))

(define (delete-tree folder)
  "Delete FOLDER and all in it, following no links."
  (with-file-errors #f "delete" folder
    (lambda ()
      (file-system-fold (const #t)
                        (lambda (file . _) (delete-file file))
                        (const #t)
                        (lambda (folder . _) (rmdir folder))
                        (const #t)
                        (lambda (file stat errno _)
                          (fail #f "cannot delete ~a: ~a" file (strerror errno)))
                        #t folder))))

(define (visible-files folder)
  (map (lambda (name) (in-vicinity folder name))
       (or (scandir folder (lambda (name) (not (string-prefix? "." name)))) '())))

(define (record-grids study coarsest)
  "Put on record how the runs of STUDY refine their grids.  One within a run takes on that run's."
  (match (list coarsest (grid-refinement))
    ((#f 1) (remove-file (grids-file study)))
    ((#f ratio) (write-record (grids-file study) 'refmap-grids ratio #f))
    (((parameter . cells) ratio)
     (write-record (grids-file study) 'refmap-grids (/ ratio cells) parameter))))

(define* (claim-study study afresh? #:optional coarsest)
  "Make the folder of STUDY, which the caller has locked, ready for its runs.  Earlier ones
are deleted if AFRESH?, or if the experiment has been changed after they all came to nothing.
In a grid study, COARSEST is the pair of the parameter that counts cells and its least value; the
first that a folder is given holds for life."
  (let* ((folder (study-folder study))
         (points (study-file study "points"))
         (experiment (study-experiment study))
         (record (read-study-record folder)))
    (define (runs) (filter file-is-directory? (visible-files points)))
    (define (fruitless? folder)
      (and (file-exists? (string-append folder ".error"))
           (lset<= string=? (visible-files folder) (list (run-record-file folder)))))
    (match record
      (#f (when (pair? (visible-files points))
            (fail #f "~a was not made by a sweep; choose another folder" points)))
      ((_ text _)
       (when (or afresh?
                 (and (not (equal? text (experiment-text experiment)))
                      (every fruitless? (runs))))
         (delete-tree points))))
    (check-same-experiment study)
    (when (and record (not (third record)))
      (warn-of-former-sharp 'sweep folder (runs)))
    (make-folders points)
    (when (null? (runs))
      (record-grids study coarsest))
    (write-record (record-file folder) 'refmap-study (experiment-name experiment)
                  (experiment-text experiment) (experiment-edition experiment))))
