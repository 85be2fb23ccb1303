;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The small languages in SVG's attributes: numbers, lengths, transforms and path data.
;;;
;;; A point is a complex number, and a transform a procedure of one.  WHERE names the file and the
;;; element, for messages.

(define-module (refmap io svg-syntax)
  #:use-module (ice-9 match)
  #:use-module (ice-9 rdelim)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:use-module (refmap io csv)
  #:export (turn
            parse-numbers
            parse-length
            parse-transform
            parse-path-data))

(define (turn degrees)
  "Return the factor that turns a point by DEGREES."
  (make-polar 1. (* degrees (/ (acos -1) 180))))

(define (read-run port chars)
  "Read from PORT for as long as it gives CHARS."
  (let next ((run '()))
    (let ((char (peek-char port)))
      (if (and (char? char) (char-set-contains? chars char))
          (next (cons (read-char port) run))
          (reverse-list->string run)))))

(define gaps (char-set-adjoin char-set:whitespace #\,))

(define (next-char port)
  "Pass over any gap in PORT, and return the character that will follow."
  (read-run port gaps)
  (peek-char port))

(define (refuse where expected port)
  (let ((rest (read-string port)))
    (fail #f "~a: expected ~a, but found ~a" where expected
          (if (string-null? rest)
              "the end"
              (object->string (string-take rest (min 20 (string-length rest))))))))

(define (read-number where port)
  "Read a number from PORT.  It needs no gap after it: 1.5.5-2 is three."
  (define (one-of chars)
    (if (memv (peek-char port) chars) (string (read-char port)) ""))
  (define (digits) (read-run port char-set:digit))
  (define (signed) (let ((sign (one-of '(#\+ #\-)))) (string-append sign (digits))))
  (define (after marks read)
    (match (one-of marks) ("" "") (mark (string-append mark (read)))))
  (next-char port)
  (let* ((whole (signed))
         (fraction (after '(#\.) digits))
         (text (string-append whole fraction (after '(#\e #\E) signed))))
    (or (cell->number text)
        (begin (unread-string text port) (refuse where "a number" port)))))

(define (read-numbers where port)
  "Read numbers from PORT up to its end or a closing bracket."
  (unfold (lambda (_) (match (next-char port) ((or (? eof-object?) #\)) #t) (_ #f)))
          (lambda (_) (read-number where port)) identity #f))

(define (parse-numbers where text)
  "List the numbers in TEXT, which is at WHERE."
  (let* ((port (open-input-string text))
         (numbers (read-numbers where port)))
    (if (eof-object? (peek-char port)) numbers (refuse where "a number" port))))

(define units
  '(("" . 1) ("px" . 1) ("in" . 96) ("cm" . 4800/127) ("mm" . 480/127) ("pt" . 4/3) ("pc" . 16)))

(define (parse-length where text)
  "Return in user units the length in TEXT, which is at WHERE."
  (let* ((whole (string-trim-both text))
         (digits (string-trim-right whole char-set:letter))
         (unit (assoc-ref units (string-drop whole (string-length digits))))
         (number (and (not (string-index digits #\,)) (cell->number digits))))
    (if (and unit number)
        (* unit number)
        (fail #f "~a: the length ~s is not read; give it in the drawing's units" where text))))

;;; Transforms

(define (matrix a b c d e f)
  (lambda (z)
    (make-rectangular (+ (* a (real-part z)) (* c (imag-part z)) e)
                      (+ (* b (real-part z)) (* d (imag-part z)) f))))

(define (named-transform where name numbers)
  (define (slope degrees) (tan (angle (turn degrees))))
  (match (cons name numbers)
    (("matrix" a b c d e f) (matrix a b c d e f))
    (("translate" x) (matrix 1 0 0 1 x 0))
    (("translate" x y) (matrix 1 0 0 1 x y))
    (("scale" s) (matrix s 0 0 s 0 0))
    (("scale" x y) (matrix x 0 0 y 0 0))
    (("rotate" degrees) (named-transform where name (list degrees 0 0)))
    (("rotate" degrees x y)
     (let ((centre (make-rectangular x y)))
       (lambda (z) (+ centre (* (turn degrees) (- z centre))))))
    (("skewX" degrees) (matrix 1 0 (slope degrees) 1 0 0))
    (("skewY" degrees) (matrix 1 (slope degrees) 0 1 0 0))
    (_ (fail #f "~a: there is no transform ~a of ~a numbers" where name (length numbers)))))

(define (parse-transform where text)
  "Return the transform that TEXT, at WHERE, lists."
  (define port (open-input-string (if (string=? (string-trim-both text) "none") "" text)))
  (define (expect char)
    (if (eqv? (next-char port) char) (read-char port) (refuse where (string char) port)))
  (let next ((transform identity))
    (if (eof-object? (next-char port))
        transform
        (let* ((name (read-run port char-set:letter))
               (numbers (begin (expect #\() (read-numbers where port))))
          (expect #\))
          (next (compose transform (named-transform where name numbers)))))))

;;; Path data

(define (parse-path-data where text)
  "List the commands in TEXT, the d of a path at WHERE.  Each is a letter and its numbers."
  (define port (open-input-string text))
  (define (number) (read-number where port))
  (define (flag)
    (if (memv (next-char port) '(#\0 #\1))
        (if (eqv? (read-char port) #\1) 1 0)
        (refuse where "an arc's flag, 0 or 1" port)))
  (define (readers letter)
    (match (char-upcase letter)
      (#\Z '())
      ((or #\H #\V) (list number))
      ((or #\M #\L #\T) (make-list 2 number))
      ((or #\S #\Q) (make-list 4 number))
      (#\C (make-list 6 number))
      (#\A (list number number number flag flag number number))))
  (define (letter-after commands)
    (match (cons (next-char port) commands)
      (((or #\M #\m) . _) (read-char port))
      ((_) (refuse where "M to begin the path" port))
      (((? (lambda (char) (string-index "ZzHhVvLlTtSsQqCcAa" char))) . _) (read-char port))
      ((or ((? char-alphabetic?) . _) (_ ((or #\Z #\z)) . _)) (refuse where "a path's command" port))
      ((_ (#\M . _) . _) #\L)
      ((_ (#\m . _) . _) #\l)
      ((_ (previous . _) . _) previous)))
  (let next ((commands '()))
    (if (eof-object? (next-char port))
        (reverse commands)
        (let ((letter (letter-after commands)))
          (next (acons letter (map-in-order (lambda (read) (read)) (readers letter)) commands))))))
