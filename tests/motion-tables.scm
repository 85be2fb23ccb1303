;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Motion from a table: splines against formulas, and the warning of kinks.

(use-modules (ice-9 match) (ice-9 regex) (srfi srfi-1) (srfi srfi-64)
             (refmap) (tests physics) (tests support))

(define (swing t) (* 0.2 (- 1 (cos (* 2 pi t)))))

(define (uneven count)
  "List COUNT + 1 times from 0 to 1, at unequal intervals."
  (map (lambda (s) (+ s (* 0.3 s (- 1 s)))) (iota (+ count 1) 0 (/ count))))

(define (tabled formula times . options)
  (apply interpolate-table times (map formula times) options))

(define (straight-lines rate)
  "The swing by straight lines through RATE rows in each unit of time."
  (lambda (t)
    (let* ((s (* t rate)) (row (floor s)) (a (swing (/ row rate))))
      (+ a (* (- s row) (- (swing (/ (+ row 1) rate)) a))))))

(define (acceleration path t h)
  (/ (+ (path (+ t h)) (path (- t h)) (* -2 (path t))) (* h h)))

(define (driven path . options)
  "Return a disc that PATH moves along x, in a simulation with OPTIONS; and that simulation."
  (let ((sim (apply make-simulation (make-grid #:x '(-4 4) #:y '(-4 4) #:cells '(48 48))
                    #:viscosity 0.05 options)))
    (values (add-rigid-body! sim (circle 0 0 1) #:x path #:y 'fixed #:angle 'fixed #:name "disc")
            sim)))

(define (warnings path until . options)
  (warnings-of (lambda ()
                 (define-values (_disc sim) (apply driven path options))
                 (run! sim #:until until))))

(test-begin "motion-tables")

(test-group "a polynomial is followed exactly"
  (for-each (match-lambda
              ((rows . formula)
               (test-close (simple-format #f "through ~a rows" rows) (map formula (iota 11 0 0.1))
                           (map (tabled formula (uneven (- rows 1))) (iota 11 0 0.1))
                           #:absolute 1e-12)))
            `((2 . ,(lambda (t) (- 3 (* 2 t))))
              (3 . ,(lambda (t) (- (* 5 t t) t)))
              ,@(map (lambda (rows) (cons rows (lambda (t) (+ 1 (* t t (- t 2)))))) '(4 5 30)))))

(for-each
 (lambda (periodic?)
   (define (formula t) (exp (sin (+ 1 (* 2 pi t)))))
   (define (miss count)
     (let ((path (tabled formula (uneven count) #:periodic? periodic?)))
       (greatest (map (lambda (t) (- (path t) (formula t)))
                      (if periodic? (iota 997 -2 0.005) (iota 997 0 0.001))))))
   (test-group (if periodic? "a period" "a table with ends")
     (test-at-least "is of fourth order" 3.7 (order (miss 40) (miss 80)))
     (let ((path (tabled formula (uneven 6) #:periodic? periodic?)))
       (test-close "has a continuous acceleration, at its ends too"
                   (map (lambda (t) (acceleration path (- t 1e-5) 1e-5)) (uneven 6))
                   (map (lambda (t) (acceleration path (+ t 1e-5) 1e-5)) (uneven 6))
                   #:absolute 0.05)
       (test-close "and velocity" (map (lambda (t) (acceleration path (- t 1e-5) 1e-5)) (uneven 6))
                   (map (lambda (t) (acceleration path t 1e-5)) (uneven 6)) #:absolute 0.05))))
 '(#f #t))

(test-close "rows may be vectors, in an array" '(3/2 9/4)
            ((interpolate-table #f64(0 1 2) #2f64((0 0) (1 1) (2 4))) 3/2) #:absolute 1e-14)

(test-group "bad input"
  (define (refused words . arguments)
    (test-error-message words (list "interpolate-table" words) (apply interpolate-table arguments)))
  (refused "3 times but 2 values" '(0 1 2) '(0 1))
  (refused "two or more rows" '(0) '(0))
  (refused "1.0 in row 3 follows 1.0" '(0 1 1) '(0 1 2))
  (refused "row 2 of the values must be a finite" '(0 1 2) '(0 +nan.0 2))
  (refused "row 2 of the times" '(0 "1") '(0 1))
  (refused "row 2 of the values must be a list of 2" '(0 1) '((0 0) (1)))
  (refused "must repeat the first" '(0 1 2) '(0 1 0.5) #:periodic? #t)
  (refused "too fast" '(0 1e-300 1) '(0 1e300 0))
  (test-error-message "a time beyond the table" '("t = 1.2" "from 0.0 to 1.0")
                      ((tabled swing (uneven 20)) 1.2)))

(test-group "a disc"
  (define (forces path)
    (define-values (disc sim) (driven path #:time-step 1/100))
    (history sim 1/2 10 (lambda () (first (fluid-force disc)))))
  (let ((exact (forces swing)))
    (test-close "feels the forces of the formula that its table was made from" exact
                (forces (tabled swing (iota 61 0 1/60) #:periodic? #t))
                #:absolute (* 2e-3 (greatest exact))))
  (test-close "starts from rest along straight lines through a fine table" 0.4
              (let ((x #f))
                (warnings-of (lambda ()
                               (define-values (disc sim) (driven (straight-lines 1000)))
                               (run! sim #:until 1/2)
                               (set! x (first (rigid-body-position disc)))))
                x)
              #:absolute 1e-12)
  (test-error-message "but not at an infinite speed" "jumps" (driven sqrt)))

(test-group "kinks"
  (let ((text (warnings (straight-lines 60) 1/4)))
    (test-contains "draw a warning that names the cure" '("#:x" "disc" "interpolate-table") text)
    (test-eqv "once" 1 (length (list-matches "warning" text))))
  (test-contains "also where each step ends on one" "kink"
                 (warnings (straight-lines 50) 0.1 #:time-step 1/50))
  (test-contains "a sudden stop is found" "near t = 0.13" (warnings (lambda (t) (min t 0.13)) 0.2))
  (for-each (match-lambda ((name path) (test-equal name "" (warnings path 0.6))))
            `(("a formula has none" ,swing)
              ("nor a spline" ,(tabled swing (uneven 12)))
              ("nor a sudden start" ,(lambda (t) (* 0.7 t)))
              ("nor a jump in the acceleration" ,(lambda (t) (square (max 0 (- t 0.2)))))
              ("nor a quick turn" ,(lambda (t) (* 0.01 (tanh (* 100 (- t 0.3)))))))))

(test-end "motion-tables")
