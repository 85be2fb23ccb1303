;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The REPL, as someone at a terminal meets it.

(use-modules (ice-9 match)
             (ice-9 popen)
             (ice-9 regex)
             (srfi srfi-1)
             (srfi srfi-64)
             (tests support))

;;; A terminal, by way of script(1).

(define keyboard #f)
(define seen 0)

(define (call-with-repl thunk)
  "Call THUNK while refmap runs on a new terminal.  Then press Ctrl-D, and return the
exit status."
  (write-file "screen" "")
  (set! seen 0)
  (set! keyboard
        (with-environment `(("HOME" . ,(getcwd)) ("TERM" . "xterm") ("SHELL" . "/bin/sh")
                            ("GUILE_HISTORY" . #f) ("INPUTRC" . "/dev/null"))
          (lambda ()
            (open-output-pipe "exec script -qfec 'exec refmap' /dev/null > screen"))))
  (await "refmap> ")
  (thunk)
  (press "\x04")
  (status:exit-val (close-pipe keyboard)))

(define (press keys)
  (display keys keyboard)
  (force-output keyboard))

(define (await text)
  "Wait for TEXT to appear, and return what has appeared since the last wait."
  (define (fresh) (substring (read-file "screen") seen))
  (match (wait-until (lambda () (string-contains (fresh) text)) 60)
    (#f (error "the terminal never showed" text (fresh)))
    (index (let ((shown (string-take (fresh) (+ index (string-length text)))))
             (set! seen (+ seen (string-length shown)))
             shown))))

(define (enter keys)
  "Press KEYS and Return, and return the answer."
  (press (string-append keys "\r"))
  (await "\n")
  (await "refmap> "))

(define (evaluate expression)
  "Type EXPRESSION, and return the answer."
  (enter (object->string expression)))

(define (interrupt expression sign)
  "Type EXPRESSION, press Ctrl-C when SIGN shows, and return all that was printed."
  (press (string-append (object->string expression) "\r"))
  (await "\n")
  (let ((before (await sign)))
    (press "\x03")
    (string-append before (await "refmap> "))))

;; The wall's velocity is a user's procedure that runs inside every step.
(define set-up
  '((define during-step (const #t))
    (define (wall x y t) (during-step t) (list (sin t) 0))
    (define (make)
      (let ((sim (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(24 24)
                                             #:bottom 'no-slip #:top (imposed-velocity wall))
                                  #:viscosity 0.01 #:time-step 1/256)))
        (add-solid! sim (circle 0.5 0.4 0.2) #:shear-modulus 1 #:name "disc")
        sim))
    (define (as-if-unbroken? sim)
      (let ((twin (make)))
        (step! twin (simulation-steps sim))
        (equal? (field sim 'u) (field twin 'u))))
    (define (announce-after time)
      (set! during-step
            (lambda (t)
              (when (> t time) (set! time +inf.0) (display "under way\n") (force-output)))))
    (define sim (make))))

(define (piped . lines)
  (run-command '("refmap") #:input (string-join lines "\n" 'suffix)))

(test-begin "repl")

(with-temporary-folder
 (test-group-if (program-available? "script") "on a terminal"
   (test-eqv "Ctrl-D leaves cleanly" 0
     (call-with-repl
      (lambda ()
        (test-contains "a line can be edited" "= 42" (enter "6 7)\x01(* "))
        (test-contains "and recalled" "= 48" (enter "\x10\x02\x7f8"))
        (test-contains "names are completed" "procedure make-simulation" (enter "make-simu\t"))
        (press "(list 1\r2")
        (await "... 2")
        (press "\x03")
        (await "refmap> ")
        (test-contains "Ctrl-C drops an unfinished expression" "= 56" (enter "(* 7 8)"))
        (for-each evaluate set-up)
        (test-contains "a simulation shows its grid, time and solids" '("24" "t" "solid")
          (evaluate 'sim))

        (evaluate '(announce-after 0.02))
        (test-contains "Ctrl-C stops step!" "nterrupt"
          (interrupt '(step! sim 100000000) "under way"))
        (test-contains "between steps" "#t" (evaluate '(begin (step! sim 3) (as-if-unbroken? sim))))

        (test-contains "Ctrl-C stops run!, which shows its progress" '("t = " "left" "nterrupt")
          (interrupt '(run! sim #:until 1e5) "left"))
        (test-contains "and it goes on" "#t"
          (evaluate '(let ((end (+ (simulation-time sim) 1/64)))
                       (run! sim #:until end)
                       (and (= (simulation-time sim) end) (as-if-unbroken? sim)))))

        (evaluate '(begin (set! sim (make))
                          (set! during-step (lambda (t) (when (> t 0.02) (error "my slip"))))))
        (test-contains "an error in mid-step is reported" "my slip" (evaluate '(step! sim 100)))
        (test-contains "and leaves the last whole step" "(5 #t)"
          (evaluate '(let ((steps (simulation-steps sim)))
                       (set! during-step (const #t))
                       (step! sim 3)
                       (list steps (as-if-unbroken? sim)))))

        (evaluate '(set! during-step
                         (lambda (t) (display "stuck\n") (force-output) (let spin () (spin)))))
        (test-contains "Ctrl-C stops a procedure that never returns" "nterrupt"
          (interrupt '(step! sim) "stuck"))
        (test-contains "and undoes its step" "(8 #t)"
          (evaluate '(begin (set! during-step (const #t))
                            (list (simulation-steps sim) (as-if-unbroken? sim)))))
        (enter "(+ 1000 234)"))))
   (call-with-repl
    (lambda () (test-contains "history outlasts the session" "= 1234" (enter "\x10"))))))

(test-group ",describe"
  (define (ask name) (simple-format #f "(display #\\page)\n,describe ~a" name))
  (define (sentence? text) (string-match "[A-Z][a-z]* [a-zA-Z].* .*[.?]" text))
  (let* ((names (module-map (lambda (name _) name) (resolve-interface '(refmap))))
         (answers (drop (string-split
                         (command-output (apply piped (map ask names)))
                         #\page)
                        1)))
    (test-equal "answers with a sentence for every export" '()
      (filter-map (lambda (name answer) (and (not (sentence? answer)) name))
                  names (append answers (circular-list "")))))
  (test-command "shows how to call" 0 "(add-probe! SOLID X Y #:name)"
    (piped ",describe add-probe!"))
  (test-command "lists the exports" 0 "make-grid" (piped ",describe refmap")))

(test-command "a misspelt name gets a suggestion, and no debugger" 0
              '("did you mean make-grid?" "Nothing to debug")
  (piped "(make-gird)" ",bt"))

(test-command "a field prints in one line" 0 "#<array of 20 x 30 doubles, from 2.0 to 2.0>"
  (piped "(field (make-simulation (make-grid #:x '(0 1) #:y '(0 1) #:cells '(30 20))
                                  #:viscosity 1 #:density 2) 'density)"))

(test-command "exit gives its status" 3 '() (piped "(exit 3)"))

(test-end "repl")
