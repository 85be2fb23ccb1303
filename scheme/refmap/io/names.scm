;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; How the names that users give are spelt in a NetCDF file, and found again.
;;;
;;; A name is stored plainly, with _ for all but letters and digits, so that any language can
;;; take it for an identifier.  Names that this would confuse, such as u+ and u-, are stored as
;;; they are written.  NetCDF keeps names in Unicode's composed form, and so does this.

(define-module (refmap io names)
  #:use-module (ice-9 format)
  #:use-module (srfi srfi-1)
  #:export (name->string
            netcdf-name
            same-name?
            name-speller
            unused-name
            find-name))

(define (as-written name)
  (if (symbol? name) (symbol->string name) (object->string name display)))

(define (name->string name)
  "Return NAME, a symbol or string, as a string in Unicode's composed form."
  (string-normalize-nfc (as-written name)))

(define (alphanumeric? char)
  (char-set-contains? char-set:letter+digit char))

(define (underscored text keep?)
  (string-map (lambda (char) (if (keep? char) char #\_)) text))

(define (netcdf-name name)
  "Return the plain spelling of NAME, a symbol or string."
  (underscored (name->string name) alphanumeric?))

(define (same-name? a b)
  "Are A and B one name, which they are if they differ only as - and _ do?"
  (define (key name)
    (underscored (name->string name) (lambda (char) (not (char=? char #\-)))))
  (string=? (key a) (key b)))

(define (literal-name name)
  "Return NAME as it is written, but with %XX for what NetCDF forbids, after _ if NetCDF
would not have it begin so."
  (define (escaped char)
    (if (or (char<=? char #\space) (memv char '(#\/ #\delete)))
        (format #f "%~:@(~2,'0x~)" (char->integer char))
        (string char)))
  (let ((text (string-concatenate (map escaped (string->list (name->string name))))))
    (if (eqv? 0 (string-skip text (char-set-adjoin char-set:letter+digit #\_)))
        (string-append "_" text)
        text)))

(define (name-speller names)
  "Return a procedure that spells each of NAMES for a file, and no two different ones alike."
  (let ((plain-users (make-hash-table)))
    (for-each (lambda (name)
                (let ((plain (netcdf-name name)))
                  (hash-set! plain-users plain
                             (lset-adjoin same-name? (hash-ref plain-users plain '()) name))))
              names)
    (lambda (name)
      (let ((users (hash-ref plain-users (netcdf-name name))))
        (if (null? (cdr users))
            (netcdf-name name)
            (let ((literal (literal-name (find (lambda (user) (same-name? user name)) users))))
              (if (same-name? literal name)
                  literal
                  (unused-name literal (map name->string names)))))))))

(define (unused-name name taken)
  "Return the string NAME, lengthened by _ until it is none of those TAKEN."
  (if (member name taken) (unused-name (string-append name "_") taken) name))

(define* (find-name name stored #:optional (given (const #f)))
  "Return the one of the names STORED in a file that a user means by NAME, or #f.  GIVEN
returns the name from which a stored one was spelt, if the file tells."
  (define text (as-written name))
  (define (spelt spelling)
    (lambda (candidate) (same-name? spelling candidate)))
  (define (untold test)
    (lambda (candidate) (and (test candidate) (not (given candidate)))))
  (any (lambda (test) (find test stored))
       (list (lambda (candidate) (string=? candidate text))
             (lambda (candidate) (and=> (given candidate) (spelt name)))
             ;; At the end of a name, - is a sign: u- does not stand for the u_ made of u+.
             (if (string-suffix? "-" text) (untold (spelt name)) (spelt name))
             (untold (spelt (literal-name name)))
             (untold (lambda (candidate)
                       (and (not (same-name? name (literal-name name)))
                            (same-name? (literal-name name) (string-trim-right candidate #\_)))))
             (untold (spelt (netcdf-name name)))
             ;; Up to release 0.2.2, a name was made plain before it was composed.
             (untold (spelt (underscored text alphanumeric?))))))
