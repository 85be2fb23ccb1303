;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Text files as people save them.
;;;
;;; Every file that a user writes is decoded here, whatever the locale.  What
;;; the bytes themselves tell is followed: a byte-order mark, the zero bytes of
;;; UTF-16, a "coding:" declaration.  A legacy code page is never guessed.

(define-module (refmap io text)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 i18n)
  #:use-module (ice-9 match)
  #:use-module (ice-9 rdelim)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (read-text-file
            read-program-text
            call-with-unicode-names
            undecodable-char
            undecodable-advice))

(define largest-file (* 64 1024 1024))

;; Stands for bytes that could not be decoded, where those are tolerated.
(define undecodable-char #\xfffd)

(define undecodable-advice
  "it looks like a legacy code page, and the bytes do not say which; save the file as UTF-8")

;; Longer marks come first: that of UTF-32LE begins with that of UTF-16LE.
(define byte-order-marks
  '(("UTF-32LE" #xff #xfe 0 0) ("UTF-32BE" 0 0 #xfe #xff)
    ("UTF-8" #xef #xbb #xbf) ("UTF-16LE" #xff #xfe) ("UTF-16BE" #xfe #xff)))

(define (call-with-unicode-names thunk)
  "Call THUNK with file names and arguments in UTF-8 if the locale knows only ASCII."
  (let ((original (setlocale LC_CTYPE)))
    (if (member (locale-encoding) '("ANSI_X3.4-1968" "US-ASCII"))
        (with-fluids ((%default-port-encoding (fluid-ref %default-port-encoding)))
          (dynamic-wind (lambda ()
                          (any (lambda (name) (false-if-exception (setlocale LC_CTYPE name)))
                               '("C.UTF-8" "en_US.UTF-8")))
                        thunk
                        (lambda () (setlocale LC_CTYPE original))))
        (thunk))))

(define (file-bytes file)
  "Return the contents of FILE as a bytevector."
  (define (read-all port)
    (call-with-output-bytevector
     (lambda (sink)
       (let copy ((size 0))
         (when (> size largest-file)
           (fail #f "~a is too large: a text file may have ~a MB"
                 file (quotient largest-file (* 1024 1024))))
         (let ((chunk (get-bytevector-n port 65536)))
           (unless (eof-object? chunk)
             (put-bytevector sink chunk)
             (copy (+ size (bytevector-length chunk)))))))))
  (catch 'system-error
    (lambda ()
      (call-with-port (call-with-unicode-names (lambda () (open-file file "rb")))
        read-all))
    (lambda error
      (fail #f "cannot read ~a: ~a" file (strerror (system-error-errno error))))))

(define (encoding-of bytes)
  "Return the name of the encoding of BYTES, as far as they show it."
  (let* ((head (list-tabulate (min 400 (bytevector-length bytes))
                              (lambda (i) (bytevector-u8-ref bytes i))))
         (mostly-zero?
          (lambda (parity)
            (> (* 4 (count (lambda (byte i) (and (zero? byte) (parity i)))
                           head (iota (length head))))
               (length head)))))
    (cond ((find (match-lambda
                   ((_ . mark) (and (<= (length mark) (length head)) (every = mark head))))
                 byte-order-marks)
           => car)
          ((mostly-zero? odd?) "UTF-16LE")
          ((mostly-zero? even?) "UTF-16BE")
          ((file-encoding (open-bytevector-input-port bytes)))
          (else "UTF-8"))))

(define (decode file bytes encoding)
  "Decode BYTES, the contents of FILE, with undecodable-char where they are not
in ENCODING."
  (let ((port (open-bytevector-input-port bytes)))
    (catch 'misc-error
      (lambda ()
        (set-port-encoding! port encoding)
        (set-port-conversion-strategy! port 'substitute)
        (read-string port))
      (lambda _ (fail #f "~a declares the unknown encoding ~a" file encoding)))))

(define (split-lines text)
  "Split TEXT at each LF, CRLF or lone CR."
  (append-map (lambda (line) (string-split (string-trim-right line #\return) #\return))
              (string-split text #\newline)))

(define* (read-text-file file #:key (tolerate (const #f)) (check-bytes noop))
  "Return the text of FILE with plain newlines and no byte-order mark.  It may be
in UTF-8, UTF-16, or the encoding that a \"coding:\" comment declares.  Other
bytes are an error that names the line, unless TOLERATE accepts the text before
them on that line; they then become undecodable-char.  CHECK-BYTES sees the bytes first."
  (check #f "a file name" file string? "a string")
  (let* ((bytes (file-bytes file))
         (encoding (begin (check-bytes bytes) (encoding-of bytes)))
         ;; Some editors add a second mark, and MS-DOS ends a file with Ctrl-Z.
         (lines (split-lines (string-trim-both (decode file bytes encoding)
                                               (char-set #\xfeff #\x1a)))))
    (when (any (lambda (line) (string-index line #\nul)) lines)
      (fail #f "~a is not a text file; from a spreadsheet, save it as CSV" file))
    (for-each (lambda (line number)
                (let ((bad (string-index line undecodable-char)))
                  (when (and bad (not (tolerate (string-take line bad))))
                    (fail #f "~a:~a: the text after ~s is not ~a: ~a"
                          file number (string-take line bad) encoding undecodable-advice))))
              lines (iota (length lines) 1))
    (string-join lines "\n")))

(define (read-program-text file)
  "Return the text of the Scheme program FILE as read-text-file does, except that
a legacy code page in a comment, where it can change no result, is tolerated."
  (read-text-file file
                  #:tolerate (lambda (before)
                               (match (string-rindex before #\;)
                                 (#f #f)
                                 (at (even? (string-count before #\" 0 at)))))))
