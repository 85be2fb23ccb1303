;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The refmap command, and experiments as people write and call them.

(use-modules (ice-9 iconv)
             (ice-9 match)
             (ice-9 string-fun)
             (srfi srfi-64)
             (refmap)
             (refmap experiment parameters)
             (refmap run status-file)
             (tests experiment-support)
             (tests support))

;; The folders and arguments below are not ASCII.
(setlocale LC_CTYPE "C.UTF-8")

(test-group "the dispatcher"
  (test-command "--version" 0 "refmap 0." (refmap "--version"))
  (test-command "--help" 0 '("run" "sweep" "reproduce") (refmap "--help"))
  (test-command "reproduce warns in its help" 0 "runs the stored program" (refmap "reproduce" "-h"))
  (test-command "list" 0 "" (refmap "list"))
  (test-command "a misspelt command" 2 "did you mean run?" (refmap "rnu"))
  (test-command "a misspelt option" 2 "did you mean --output?" (refmap "run" "x" "--ouput" "a"))
  (test-command "an option without its value" 2 "--output needs"
                (refmap "run" "x" "--output" "--force"))
  (test-command "a bad count" 2 "--threads" (refmap "run" "x" "--threads=0"))
  (test-command "an unknown experiment" 2 "no-such-thing" (refmap "run" "no-such-thing")))

(test-group "parameter values"
  (for-each (match-lambda
              ((text default value) (test-equal text value (parse-parameter 'p text default))))
            '(("1e3" 750 1000) ("1000." 750 1000) (".16" 0.28 0.16) ("1/2" 40 1/2) ("−2" 1 -2)
              ("1e3" 0.5 1e3) ("a,b $x" "" "a,b $x") ("12" "" "12") ("sharp" paper sharp)
              ("0.01" auto 0.01) ("Yes" #f #t) ("false" #t #f) ("0" #t #f) ("3" #f 3)
              ("32,64" (16) (32 64)) ("(1, 2.5)" (1) (1 2.5)) ("'(a b)" (c) (a b)) ("8" (16) (8))))
  (for-each (match-lambda
              ((text default . words)
               (test-error-message text words (parse-parameter 'p text default))))
            '(("1,5" 1 "p=1.5" "sweep") ("1,000" 1 "p=1.000" "p=1000") ("1:2:3" 1 "sweep")
              ("" 1 "number") ("+nan.0" 1 "finite") ("1e999" 1 "finite") ("2+i" 1 "number")
              ("(exit)" 1 "number") ("maybe" #t "true or false") ("(1 2" (1) "list")
              ("(#.(exit))" (1) "list")))
  (for-each (lambda (value)
              (test-equal "text and back" value (parse-parameter 'p (parameter->text value) value)))
            '(1/3 0.1 1e-300 "it's \"$x\"" word #t #f (1 2.5) ((1 2) (3 4)) ())))

(define program "\
;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Multiply two numbers.
(use-modules (refmap))
(define-param re 750 \"Reynolds number\")
(define-param μ 1/4 \"mass ratio, à la Connell\")
(define-param label \"none\" \"any text\")
(report! 'product (* re μ))
(report! 'label label)
(write-dataset \"t.nc\" `((re () ,re)))
")

(test-group "an experiment"
  (with-temporary-folder
   (write-file "e.scm" program)
   (test-command "lists its parameters" 0 '("Multiply two" "re=750" "μ=1/4" "à la Connell")
                 (refmap "run" "e.scm" "--help"))
   (test-command "suggests a parameter" 2 "did you mean label?" (refmap "run" "e.scm" "lable=x"))
   (test-command "explains a comma" 2 "re=1.5" (refmap "run" "e.scm" "re=1,5"))
   (test-command "takes a parameter once" 2 "twice" (refmap "run" "e.scm" "re=1" "re=2"))
   (test-equal "makes no folder for any of that" '("e.scm") (folder-entries "."))
   (let ((command (refmap "run" "e.scm" "re=1e3" "--quiet")))
     (test-equal "prints results, and with --quiet nothing else"
       '("product = 250\nlabel = none\n" "")
       (list (command-output command) (command-errors command))))
   (test-command "takes the next free folder" 0 "runs/e-002" (refmap "run" "e"))
   (test-equal "leaves a record" '(done ((product . 250) (label . "none")))
               (map (lambda (key) (assq-ref (read-run-record "runs/e-001") key)) '(status results)))
   (test-equal "stores itself in its datasets" (list program 1000)
               (map (lambda (name) (dataset-attribute "runs/e-001/t.nc" name))
                    '(experiment-text parameter-re)))
   (test-command "is shown without being run" 0 '(";; re = 1000" "define-param")
                 (refmap "reproduce" "runs/e-001/t.nc" "--show"))
   (test-command "is not reproduced over itself" 2 "original"
                 (refmap "reproduce" "runs/e-001/t.nc" "--output" "runs/e-001" "--force"))
   (mkdir "my études")
   (for-each (lambda (encoding locale)
               (write-file "my études/β 1.scm"
                           (string->bytevector
                            (string-append "\ufeff" (string-replace-substring program "\n" "\r\n"))
                            encoding))
               (test-command (string-append "runs in " encoding " with LANG=" locale) 0
                             '("product = 375" "label = Δ, $x" "résultats")
                             (run-command '("refmap" "run" "my études/β 1.scm" "μ=.5" "label=Δ, $x"
                                            "--force" "--output" "my études/résultats")
                                          #:environment `(("LC_ALL" . #f) ("LC_CTYPE" . #f)
                                                          ("LANG" . ,locale)))))
             '("UTF-8" "UTF-16LE") '("C" "xx_YY.UTF-8"))))

(test-group "an error"
  (with-temporary-folder
   (for-each
    (match-lambda
      ((name text . words)
       (write-file "bad.scm" (string-append ";; A comment.\n" text))
       (let ((command (refmap "run" "bad.scm" "--output" "out" "--force")))
         (test-command name 1 words command)
         (test-at-most "in few lines" 2 (string-count (command-errors command) #\newline)))))
    '(("in a procedure" "(define (f x)\n  (+ 1 (car x)))\n(f 1)" "bad.scm:3:" "car")
      ("in a name" "\n(make-gird)" "bad.scm:3:" "did you mean make-grid?")
      ("in a list" "(display\n (1 0))" "bad.scm:3:" "'(1 0)")
      ("in syntax" "(define (f)\n  (let ((x)) x))" "bad.scm:3:" "let")
      ("in parentheses" "1\n(display (+ 1 2)\n\n(newline)\n" "bad.scm:3:" "closing parenthesis")
      ("of having no program" "" "no program")
      ("by exit" "(exit 3)" "status 3")
      ("without end" "(define (f)\n  (+ 1 (f)))\n(f)" "bad.scm:2:" "too deeply")
      ("in an argument" "(list\n (report! 'x car))" "bad.scm:3:" "report!")))
   (test-equal "goes on record" 'failed (assq-ref (read-run-record "out") 'status))
   (test-command "has a backtrace on request" 1 '("In refmap/run/results.scm" "bad.scm:\n")
                 (refmap "run" "bad.scm" "--output" "out" "--force" "--backtrace"))))

(test-group "input files"
  (with-temporary-folder
   (mkdir "study")
   (write-file "study/helper.scm" "(define-param scale 2 \"factor\")")
   (write-file "number.txt" "21")
   (write-file "study/e.scm" "(load \"helper.scm\")
(define answer (* scale (call-with-input-file \"number.txt\" read)))
(report! 'answer answer)
(write-dataset \"t.nc\" `((answer () ,answer)))")
   (test-command "are found here and beside the experiment" 0 "answer = 63"
                 (refmap "run" "study/e.scm" "scale=3" "--output" "a"))
   (test-command "may declare parameters, which are still checked" 2 "did you mean scale?"
                 (refmap "run" "study/e.scm" "scael=3" "--output" "b"))
   (delete-file "study/helper.scm")
   (write-file "number.txt" "0")
   (test-command "are reproduced from the dataset" 0 '("answer = 63" "same bits")
                 (refmap "reproduce" "a/t.nc"))))

(test-group "reproducing"
  (with-temporary-folder
   (write-file "e.scm" "(write-dataset \"t.nc\" `((process () ,(getpid))))")
   (refmap "run" "e.scm" "--output" "a")
   (test-command "notices a difference" 0 '("differs" "process") (refmap "reproduce" "a/t.nc"))
   (test-command "which fails --check" 1 "differs" (refmap "reproduce" "a/t.nc" "--check"))
   (write-file "same.scm" "(unless (getenv \"NO_TABLE\") (write-dataset \"t.nc\" '((x () 1))))")
   (refmap "run" "same.scm" "--output" "b")
   (test-command "gives its verdict even when quiet" 0 "has the same bits"
                 (refmap "reproduce" "b/t.nc" "--quiet" "--check"))
   (test-command "or says that it has none" 0 "wrote no"
                 (run-command '("refmap" "reproduce" "b/t.nc" "--quiet")
                              #:environment '(("NO_TABLE" . "1"))))
   (test-command "which fails --check too" 1 "wrote no"
                 (run-command '("refmap" "reproduce" "b/t.nc" "--check")
                              #:environment '(("NO_TABLE" . "1"))))
   (write-dataset "plain.nc" '((x () 1)))
   (test-command "needs a stored experiment" 1 "stores no experiment"
                 (refmap "reproduce" "plain.nc"))))
