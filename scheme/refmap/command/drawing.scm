;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What `refmap plot` and `refmap movie` share: their options become keywords.

(define-module (refmap command drawing)
  #:use-module (ice-9 ftw)
  #:use-module (ice-9 match)
  #:use-module (ice-9 string-fun)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (field-help
            field-grammar
            field-options
            common-help
            common-grammar
            range-option
            find-dataset
            default-output
            draw))

(define field-help "\
  --field NAME        vorticity (the default), speed, pressure, u, v, density, ...
  --x A:B, --y A:B    show only this part of the domain
  --range A:B         the ends of the colour scale
  --no-reference-map  leave out the dashed contours
  --no-tracers        leave out the tracers
")

(define field-grammar
  '((field value) (x value) (y value) (range value) (no-reference-map flag) (no-tracers flag)))

(define common-help "\
  --title TEXT        a title, taken as plain text
  --force             overwrite the output if it exists
")

(define common-grammar '((output value) (title value) (force flag)))

;; An entry of a translation is (OPTION KEYWORD CONVERT), where CONVERT takes the option's
;; name and value.  It may be left out if the value serves as it is.

(define (range-option name text)
  "Return the list of the two numbers in TEXT, the value A:B of the option NAME."
  (match (map (lambda (part) (false-if-exception (string->number part)))
              (string-split text #\:))
    (((? finite-real? low) (? finite-real? high))
     (=> otherwise)
     (if (< low high) (list low high) (otherwise)))
    (_ (usage-error "--~a needs a lower and a higher number, as in -1:2.5, not ~s" name text))))

(define field-options
  `((field #:field) (x #:x ,range-option) (y #:y ,range-option) (range #:range ,range-option)
    (no-reference-map #:reference-map? ,(const #f)) (no-tracers #:tracers? ,(const #f))))

(define (find-dataset name)
  "Return the dataset that NAME means: itself, or if it is a folder, the one in there."
  (define (dataset? file)
    (and (string-suffix? ".nc" file) (not (string-contains file "checkpoint"))))
  (cond ((not (file-exists? name)) (usage-error "there is no file ~a" name))
        ((not (file-is-directory? name)) name)
        (else (match (or (scandir name dataset?) '())
                ((file) (in-vicinity name file))
                (() (usage-error "there is no dataset in ~a" name))
                (files (usage-error "~a holds ~a; name one" name (string-join files ", ")))))))

(define (default-output dataset subject extension)
  "Return a name beside DATASET for its picture of SUBJECT, with EXTENSION."
  (simple-format #f "~a-~a.~a"
                 (if (string-suffix? ".nc" dataset) (string-drop-right dataset 3) dataset)
                 (string-map (lambda (char) (if (char=? char #\/) #\- char))
                             (object->string subject display))
                 extension))

(define (keywords-of options translation what)
  "Turn OPTIONS into keyword arguments by TRANSLATION, which lists all that apply to WHAT."
  (append-map (match-lambda
                (('output . _) '())
                (('title . title) (list #:title title))
                (('force . _) (list #:overwrite? #t))
                ((name . value)
                 (match (assq-ref translation name)
                   (#f (usage-error "--~a does not apply to ~a" name what))
                   ((keyword) (list keyword value))
                   ((keyword convert) (list keyword (convert name value))))))
              (reverse options)))

(define (draw what procedure default-file arguments options translation)
  "Draw WHAT by calling PROCEDURE with the output file, ARGUMENTS, and the keywords
that TRANSLATION makes of OPTIONS.  Print the file's name, and return the exit status."
  (let ((file (or (assq-ref options 'output) default-file))
        (keywords (keywords-of options translation what)))
    (when (and (file-exists? file) (not (assq-ref options 'force)))
      (fail #f "~a exists already; choose another --output, or overwrite it with --force" file))
    (catch 'refmap-error
      (lambda ()
        (cond ((apply procedure file (append arguments keywords))
               (simple-format #t "~a~%" file)
               0)
              (else 1)))
      (lambda (key who message arguments . _)
        ;; A complaint about a keyword is one about the option that it came from.
        (let ((text (apply simple-format #f message arguments)))
          (if (or (string-contains text "#:") (string-prefix? "the file to write" text))
              (usage-error "~a" (string-replace-substring text "#:" "--"))
              (fail #f "~a" text)))))))
