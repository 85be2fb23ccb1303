;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Aerofoil files as collections hold them: titles, notes, slivers and several elements.

(use-modules (ice-9 match)
             (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap io outline)
             (tests support))

(define (file-of . parts)
  "Write a file of PARTS, each a line or a list of points, and return its name."
  (define lines
    (match-lambda
      ((? string? line) (list line))
      (((xs ys) ...) (map (lambda (x y) (simple-format #f "~a ~a" x y)) xs ys))))
  (write-file "in.dat" (string-join (append-map lines parts) "\n" 'suffix)))

(define (area corners)
  (abs (fold (match-lambda* (((x0 y0) (x1 y1) sum) (+ sum (/ (- (* x0 y1) (* x1 y0)) 2))))
             0 corners (append (cdr corners) corners))))

(define (areas . parts)
  "List the area of each element in the file of PARTS."
  (call-with-values (lambda () (read-corners (apply file-of parts)))
    (lambda elements (map area elements))))

(define (test-areas expected cases)
  (for-each (match-lambda
              ((name . parts) (test-close name expected (apply areas parts) #:relative 1e-12)))
            cases))

(define (moved points scale dx dy)
  (map (match-lambda ((x y) (list (+ dx (* scale x)) (+ dy (* scale y))))) points))

(define upper '((0.0 0.0) (0.25 0.05) (0.5 0.05) (0.75 0.03) (1.0 0.0)))
(define lower '((0.0 0.0) (0.25 -0.03) (0.5 -0.03) (0.75 -0.01) (1.0 0.0)))
(define wing (append-reverse upper (cdr lower)))
(define flap (moved wing 0.3 1.02 -0.05))
(define square '((0 0) (1 0) (1 1) (0 1)))

(with-temporary-folder
 (test-group "titles"
   (test-areas '(0.05)
               (map (lambda (title) (list title title wing))
                    '("QZ 14" "QZ 14  8.1%" "E 1" "0012" "2412 mod" "63 012" "9" "12% thick"
                      "20-32C" "AB 1.0" "2 elements" "Wing 1,5 m" "N 63 215" "-1.5 2.5 -2.0 2.0")))
   (test-areas '(0.05)
               `(("plot bounds" "foil" " -2 3 -2.5 3.5" ,wing)
                 ("plot bounds under a header" "x y" "-2 3 -2.5 3.5" ,wing)
                 ("a count" "foil" "9 2" ,wing)
                 ("numbers among the titles" "Re alpha" "60000 4" "foil" ,wing)))
   (test-areas '(1) (map (lambda (title) (list title title "0,0" "1,0" "1,1" "0,1"))
                         '("x1,y1" "Plate 1" "Square 1 by 1" "width 1,height 1" "Run 7,2019")))
   (test-areas '(1.2) `(("but a spike is a corner" "3 0" "1 0.1" "1 0.5" "0 0.5" "0 -0.5" "1 -0.5"
                         "1 -0.1")))
   (test-close "in millimetres" '(500) (areas "QZ 14" (moved wing 100 0 0)) #:relative 1e-12))

 (test-group "notes"
   (test-areas '(0.05)
               `(("at once" ,wing "Smoothed twice")
                 ("a date" ,wing "" "20 nov 2005" "26/10/2001")
                 ("properties" ,wing "Thickness: 8.0 %" "0.04 camber" "cm0 -0.09")
                 ("corrections" ,wing "" "Changed:" "0.5 0.04 -> 0.5 0.05")
                 ("a pair of numbers" ,wing "Thickness and its place" "0.08 0.3")
                 ("a polar" ,wing "alpha cl cd" "0 0.1 0.01" "2 0.3 0.011" "4 0.5 0.013")
                 ("a last separator" ,wing "999. 999.")
                 ("beside points" "1.0 0.0 tail" ,(cdr (drop-right wing 2)) "0.75 -0.01 ! last"))))

 (test-group "breaks within an element"
   (test-areas '(0.05)
               `(,@(map (lambda (k) `("a blank line" ,(take wing k) "" ,(drop wing k))) (iota 8 1))
                 ("double spacing" ,@(append-map (lambda (point) `((,point) "")) wing))
                 ("a repeated header" "x y" ,(take wing 3) "x y" ,(drop wing 3))
                 ("named surfaces" "Upper" ,upper "Lower" ,lower)
                 ("surfaces from the tail" ,(reverse upper) "" ,(reverse lower))
                 ("Lednicer's counts" "foil" "5. 5." "" ,upper "" ,lower "" "A note"))))

 (test-group "several elements"
   (test-areas '(0.05 0.0045)
               `(,@(map (lambda (line) (list line "Wing and flap" wing line flap))
                        '("999.0 999.0" "999 999" "-9999 -9999" "999 999 flap" "" "Flap"
                          "Element 2" "# flap"))
                 ("nothing between" ,wing ,flap)
                 ("open ones" ,(drop-right wing 1) "" ,(drop-right flap 1))
                 ("each with bounds" "wing" "-2 3 -2 2" ,wing "flap" "-2 3 -2 2" ,flap)
                 ("in Lednicer's layout" "5 5" ,upper ,lower "" "5 5"
                  ,(moved upper 0.3 1.02 -0.05) ,(moved lower 0.3 1.02 -0.05))))
   (test-areas '(1 1) `(("squares" ,square "" ,(moved square 1 2 0))))
   (test-areas '(5e4 4500)
               `(("in millimetres" ,(moved wing 1000 0 0) "999 999" ,(moved flap 1000 0 0))))
   (test-areas '(998001) `(("999 can be a corner" ,(moved square 999 0 0))))
   (let ((shape (read-outline (file-of square "999 999" (moved square 1 0.5 0)) #:scale 2)))
     (test-equal "overlap as a union" '(#t #t #t #f)
                 (map (lambda (x) (negative? (shape x 1))) '(0.5 1.5 2.5 3.5))))
   (test-close "have nothing between them" 0.01
               ((read-outline (file-of wing "" (moved wing 1 1.02 0))) 1.01 0) #:absolute 1e-12)
   (test-contains "one inside another is no hole" '("in.dat:6" "difference")
                  (warnings-of (lambda () (areas square "999 999" (moved square 0.5 0.2 0.2)))))
   (test-contains "a doubtful break is named" '("in.dat:5" "999 999")
                  (warnings-of (lambda () (areas '((5 0) (6 1) (5 2)) "" '((1 2) (0 1) (1 0)))))))

 (test-group "curves side by side"
   (test-areas '(1)
               '(("from a digitiser" "upper,,lower," "X,Y,X,Y" "0,0,0,0" "1,0.5,1,-0.5" "2,0,2,0")
                 ("in opposite directions" "X;Y;X;Y" "0;0;2;0" "1;0,5;1;-0,5" "2;0;0;0")
                 ("the first shorter" "X,Y,X,Y" "0,0,0,0" "2,0,1,-1" ",,2,0")
                 ("the second shorter" "X,Y,X,Y" "0,0,0,0" "1,1,2,0" "2,0,," "" "A note")
                 ("padded" "X Y X Y" "0 0 0 0" "2 0 1 -1" "NaN NaN 2 0")
                 ("three, out of order" "x1,y1,x2,y2,x3,y3" "0,0,2,0,0,0" "1,1,1,1,2,0")
                 ("the first empty" "X,Y,X,Y" ",,0,0" ",,1,1" ",,2,0")
                 ("named by side" "xu/c yu/c xl/c yl/c" "0 0 0 0" "1 0.5 1 -0.5" "2 0 2 0")
                 ("with one x" "x,y_upper,y_lower" "0,0,0" "0.5,0.25," "1,0.5,-0.5" "2,0,0")
                 ("with a blunt end" "X,Y,X,Y" "0,0,0,0" "1,1,1,-1")))
   (test-areas '(1 2)
               '(("two closed ones" "X,Y,X,Y" "0,0,0,0" "2,0,-2,0" "1,1,-1,2" "0,0,0,0")
                 ("two of two sides each" "X,Y,X,Y,X,Y,X,Y" "0,0,2.1,0,0,0,2.1,0"
                  "1,0.5,3.1,1,1,-0.5,3.1,-1" "2,0,4.1,0,2,0,4.1,0")))
   (test-contains "one that meets no other is named" "(9.0 0.0) to (11.0 0.0)"
                  (warnings-of (lambda () (areas "X,Y,X,Y" "0,0,9,0" "1,1,10,1" "2,0,11,0"))))
   (for-each (lambda (header)
               (test-contains "other columns are left out, with a warning" '("in.dat:1" "left out")
                              (warnings-of
                               (lambda () (areas header "0,0,0,0" "1,1,1,-1" "2,0,2,0")))))
             '("x,y,x_normal,y_normal" "x (mm),y (mm),x/c,y/c"))
   (for-each (match-lambda
               ((words . parts) (test-error-message words words (apply areas parts))))
             '(("in.dat:3: expected two" "X,Y,X,Y" "0,0,0,0" "1,1,1,-O.5" "2,0,2,0")
               ("in.dat:4: expected two" "X,Y,X,Y" "0,0,0,0" "1,1,1,-1" "2,0,2,")
               ("in.dat:2: expected two" "X,Y,X,Y" "0,0,0," "1,1,1," "2,0,2,")
               ("in.dat:4: it is not clear" "X Y X Y" "0 0 0 0" "2 0 1 -1" "    2 0"))))

 (test-group "a trailing edge that crosses itself"
   (let ((middle (drop-right (cdr wing) 1)))
     (for-each (match-lambda
                 ((name . parts) (test-close name '(0.05) (apply areas parts) #:relative 0.005)))
               `(("by round-off" "1 0.0" ,middle "1 1.4e-17")
                 ("by overshooting" "1 0" "0.995 0.0004" ,middle "0.995 0.0001" "1.00001 0")
                 ("by a last digit" "1 -0.0001" ,middle "1 0.0001")
                 ("twice" "1 0.0001" "0.999 0" ,middle "0.999 0.0001" "1 0")))
     (test-error-message "but not by more" "crosses" (areas "1 -0.01" middle "1 0.01"))))

 (test-group "refusals"
   (for-each (lambda (slip)
               (for-each (lambda (k)
                           (test-error-message slip (list (simple-format #f "in.dat:~a:" (+ k 1)))
                                               (areas (take wing k) slip (drop wing k))))
                         '(0 4 9)))
             '("1.O 0" "O.5 0.1" "0.5 abc" "0.5" "1 nan" "#N/A 0.1" "0.9-0.01" "1.0 (0.002)"
               "1.0 ......" "1 0 0.9 0.01"))
   (for-each (match-lambda
               ((words . parts) (test-error-message words words (apply areas parts))))
             `(("in.dat:5: expected two" ,(take wing 4) "page two" ,(drop wing 4))
               ("in.dat:8: expected two" ,(take wing 7) "page two" ,(drop wing 7))
               ("in.dat:11: the outline that starts here has 2" ,wing "999 999" "2 0" "2 0.1")
               ("in.dat:11: these points do not" ,wing "alpha cl" "0 0.1" "2 0.4" "4 0.5")
               ("in.dat:2: expected two" "x y" "c.1 0.0" ,(cdr wing))
               ("in.dat:2: expected two" "x,y" ",0" "0.5,1" "0,0" "0.5,-1")
               ,@(map (lambda (row) `("in.dat:1: expected two" ,row "1,1" "0,1" "0,0"))
                      '("about 1,0" "~1,0" "\u22481,0" "1,about 0" "ca. 1.0,0"))
               ("in.dat:1: expected two" "about 1 0" ,(cdr wing))
               ("in.dat:2: expected two" "x;y" "about 1;0" "1;1" "0;1" "0;0")
               ("in.dat:4: expected two" "1,1" "0,1" "0,0" "about 1,0")
               ("no area" "0 0" "1 1" "3 3")))))
