;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Text, parameter tables and outlines, as people save them.

(use-modules (ice-9 iconv)
             (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap io outline)
             (refmap io csv)
             (refmap io text)
             (tests support))

(define (reading reader)
  (lambda* (text #:optional (encoding "UTF-8"))
    (reader (write-file "in.txt" (string->bytevector text encoding)))))

(define text-of (reading read-text-file))
(define program-of (reading read-program-text))
(define corners-of (reading read-corners))

(define table-of
  (reading (lambda (file)
             (call-with-values
                 (lambda () (read-named-columns file '(re mass-ratio μ label)
                                                (lambda (name) (eq? name 'label))))
               (lambda (names rows) (cons names (map row-cells rows)))))))

(test-begin "tables")

(with-temporary-folder
 (test-group "text"
   (for-each (lambda (encoding)
               (test-equal encoding "é μ\nb\n" (text-of "\ufeffé μ\r\nb\r\n" encoding)))
             '("UTF-8" "UTF-16LE" "UTF-16BE" "UTF-32LE" "UTF-32BE"))
   (for-each (lambda (encoding) (test-equal "no mark" "a μ b\nc" (text-of "a μ b\rc" encoding)))
             '("UTF-8" "UTF-16LE" "UTF-16BE"))
   (test-equal "a declared encoding" "; coding: latin1\né" (text-of "; coding: latin1\né" "latin1"))
   (test-error-message "a code page" '("in.txt:2" "UTF-8") (text-of "a\ncafé" "latin1"))
   (test-contains "is harmless in a comment" "(a)" (program-of "; café\n(a)" "latin1"))
   (test-error-message "but not in a string" "in.txt:1" (program-of "(a \"; é\")" "latin1"))
   (test-error-message "a spreadsheet" "not a text file" (text-of "PK\x03\x04\x14\x00 and more"))
   (test-error-message "no file" "cannot read" (read-text-file "no such file")))

 (test-group "parameter tables"
   (for-each (match-lambda
               ((name text)
                (test-equal name '((re mass-ratio) ("400" "0.04") ("1e3" "1.325")) (table-of text))))
             '(("clean" "re,mass-ratio\n400,0.04\n1e3,1.325\n")
               ("decimal commas" "re;mass-ratio\r\n400;0,04\r\n1e3;1,325")
               ("quoted decimal commas" "\"re\",\"mass-ratio\"\n400,\"0,04\"\n1e3,\"1,325\"")
               ("tabs and spelling" "Re\tMass ratio\n400\t0.04\n1e3\t1.325\n")
               ("aligned" " re   mass_ratio\n 400  0.04\n 1e3  1.325\n")
               ("a title and gaps" "Flags, re and all\n\nre,mass-ratio,\n,,\n400,0.04,\n1e3,1.325")
               ("Excel's hint" "sep=;\nre;mass-ratio\n400;0.04\n1e3;1.325\n")
               ("a note of two lines"
                "re,mass-ratio,notes\r\n400,0.04,\"stable,\nbut check it\"\r\n1e3,1.325,fast\r\n")
               ("one with gaps and quotes"
                "notes;re;mass-ratio\n\"\na \"\"b\"\";\n\n# c\" ;400;0,04\n;1e3;1,325")
               ("a heading of two lines" "re\t\"mass\nratio\"\n400\t0.04\n1e3\t1.325")
               ("a stray quote" "\"Flags\nre,mass-ratio,notes\n400,0.04,\"a\"\n1e3,1.325,\"b")
               ("ditto marks" "re,mass-ratio,notes\n400,0.04,\"\n1e3,1.325,\"\n")
               ("remarks" "re,notes,mass-ratio\n# 1,,2\n400,slow,0.04\n1e3,,1.325\n")))
   (test-equal "one Greek column" '((μ) ("0.5") ("-2")) (table-of "\ufeffµ\n0,5\n−2\n" "UTF-16LE"))
   (test-equal "text is kept" '((label re) ("1,5" "2")) (table-of "label;re\n1,5;2"))
   (test-equal "with its lines" '((label) ("a\nb")) (table-of "label\n\"a\r\nb\""))
   (test-contains "a row that quotes take in is named" '("in.txt:2" "looks like a row")
                  (warnings-of (lambda () (table-of "re,notes\n1,\"wide\n2,at 5\"\n"))))
   (test-equal "a code page in the title" '((re) ("1")) (table-of "Étude\nre\n1" "latin1"))
   (test-equal "a spreadsheet's error is no comment" '((re) ("#DIV/0!")) (table-of "re\n#DIV/0!"))
   (for-each (match-lambda ((words text) (test-error-message text words (table-of text))))
             '(((":2" "1400 or 1.4") "re\n1,400\n3,000")
               ((":2" "1400 or 1.4") "re;mass-ratio\n1.400;0,16")
               ((":3" "decimal commas") "re,mass-ratio\n400,1\n400,0,04")
               ((":4" "no value for re") "notes,re\n\"a\nb\",1\nc")
               ((":2" "no value for mass-ratio") "re,mass-ratio\n400")
               ((":1" "did you mean mass-ratio") "re,mass-raito\n400,1")
               ((":1" "two columns") "re,Re\n400,1")
               ((":1" "header") "400,1")
               ("no rows" "re\n")
               ("empty" "\n"))))

 (test-group "outlines"
   (for-each (match-lambda
               ((name text)
                (test-equal name '((1.0 0.0) (0.5 0.1) (0.0 0.0) (0.5 -0.05))
                  (let ((corners (corners-of text)))
                    (call-with-values (lambda () (break (lambda (p) (= (car p) 1)) corners))
                      (lambda (before after) (append after before)))))))
             '(("plain" "1,0\n0.5,0.1\n0,0\n0.5,-0.05")
               ("closed, with a header" "x/c, y/c\n1, 0\n.5, .1\n0, 0\n.5, -.05\n1, 0\n")
               ("named columns" "id;Y;X\n1;0;1\n2;0,1;0,5\n3;0;0\n4;-0,05;0,5")
               ("a constant z" "1 0 0\n0,5 0,1 0\n0 0 0\n0,5 -0,05 0")
               ("Selig" "NACA 2412\n 1.000  0.000\n 0.500  0.100\n 0.0  0.0\n 0.5 -0.5E-01\n")
               ("Lednicer" "NACA 2412\n 3. 3.\n\n0 0\n0.5 0.1\n1 0\n\n0 0\n0.5 -0.05\n1 0\n")
               ("two surfaces" "0\t0\n0.5\t0.1\n1\t0\n0\t0\n0.5\t-0.05\n1\t0\n")))
   (test-equal "whole numbers need not be counts" 7
     (length (corners-of "3 3\n5 3\n6 4\n6 6\n4 7\n3 6\n2 4")))
   (for-each (match-lambda ((words text) (test-error-message text words (corners-of text))))
             '(((":3" "O.1") "foil\n1 0\n0.5 O.1\n0 0\n0.5 -1")
               ((":2" "1.O") "foil\n1.O 0\n0.5 0.1\n0 0\n0.5 -1")
               ((":1" "semicolons") "1,0,0,0\n0,5,0,1\n0,0,0,0")
               ((":2" "4 and 3") "foil\n4 3\n0 0\n0.5 0.1\n1 0\n0 0\n0.5 -0.05\n1 0")
               ("crosses" "0 0\n1 1\n1 0\n0 1")
               ("needs three" "0 0\n1 1\n0 0")
               ("no rows" "x,y\n"))))

 (test-group "an outline is a shape"
   (for-each (lambda (text)
               (let ((shape ((reading (lambda (file) (read-outline file #:scale 2))) text)))
                 (test-close "in either winding" '(-0.5 1) (list (shape 1 0.5) (shape 3 1))
                             #:absolute 1e-12)))
             '("0,0\n1,0\n1,1\n0,1" "0,0\n0,1\n1,1\n1,0"))))

(test-end "tables")
