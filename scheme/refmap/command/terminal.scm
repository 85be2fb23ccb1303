;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Line editing for the REPL.

(define-module (refmap command terminal)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (system foreign)
  #:export (activate-line-editing))

;; Readline holds only the address, so this keeps the callback from the collector.
(define key-reader #f)

(define (read-keys-interruptibly! port)
  "Have Readline take its keys from PORT by way of select, which a signal wakes.  Guile's
own reader sleeps through Ctrl-C, and then throws away the next line that is typed."
  (define (read-key stream)
    (match (select (list port) '() '())
      ((() . _) (read-key stream))
      (_ (match (get-u8 port) ((? eof-object?) -1) (byte byte)))))
  (set! key-reader (procedure->pointer int read-key '(*)))
  (bytevector-uint-set! (pointer->bytevector
                         (dynamic-pointer "rl_getc_function" (dynamic-link "guile-readline"))
                         (sizeof '*))
                        0 (pointer-address key-reader) (native-endianness) (sizeof '*)))

(define (forgiving reader)
  "Return READER, a repl-reader, changed so that Ctrl-C just drops what has been typed."
  (lambda arguments
    (catch 'signal
      (lambda () (apply reader arguments))
      (lambda _ (display "^C\n")))))

(define (activate-line-editing)
  "Turn on Readline, with a history of refmap's own, if this Guile has it."
  (unless (getenv "GUILE_HISTORY")
    (setenv "GUILE_HISTORY" (in-vicinity (or (getenv "HOME") ".") ".refmap_history")))
  (match (false-if-exception (resolve-interface '(ice-9 readline)))
    (#f #f)
    (readline
     (false-if-exception (read-keys-interruptibly! (current-input-port)))
     ((module-ref readline 'activate-readline))
     (set! repl-reader (forgiving repl-reader)))))
