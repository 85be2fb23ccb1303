;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Reading and writing NetCDF files.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (refmap io netcdf)
             (tests support))

(test-group "a table"
  (with-temporary-folder
   (write-dataset "t.nc"
                  '((h (h) (1/2 1/4 1/8))
                    (case (case) (A "Fé"))
                    (l2-error (case h) ((1 2 3) (4 +nan.0 6)) (units . "m"))
                    (order () 2)
                    (verdict () good))
                  #:attributes '((title . "Errors") (range 1 2.5)))
   (test-equal "has its variables" '("h" "case" "l2_error" "order" "verdict")
               (dataset-variables "t.nc"))
   (test-equal "gives them back"
     '((0.5 0.25 0.125) ("A" "Fé") ((1. 2. 3.) (4. +nan.0 6.)) 2.)
     (map (lambda (name) (array->list (dataset-ref "t.nc" name))) '(h case "l2-error" order)))
   (test-equal "gives text as a string" "good" (dataset-ref "t.nc" 'verdict))
   (test-equal "gives one row" #f64(1 2 3) (dataset-ref "t.nc" 'l2-error #:frame -2))
   (test-equal "names dimensions" '(("case" . 2) ("h" . 3)) (dataset-dimensions "t.nc" 'l2_error))
   (test-equal "has attributes" '("Errors" (1. 2.5) "m" #f)
               (list (dataset-attribute "t.nc" 'title) (dataset-attribute "t.nc" 'range)
                     (dataset-attribute "t.nc" 'units #:variable 'l2-error)
                     (dataset-attribute "t.nc" 'absent)))
   (test-error-message "suggests a variable" "did you mean order?" (dataset-ref "t.nc" 'ordre))
   (test-error-message "checks the frame" "from -3 to 2" (dataset-ref "t.nc" 'h #:frame 3))
   (test-error-message "is not overwritten" "exists" (write-dataset "t.nc" '((a () 1))))
   (for-each (lambda (variables words)
               (test-error-message "is checked" words (write-dataset "u.nc" variables)))
             '(((a (i) (1 2)) (b (i) (1 2 3))) ((a (i j) ((1 2) (3)))) ((a (i) 1)) ((a (i) ()))
               ((a-b () 1) (a_b () 2)) (a))
             '("dimension i" "differ in length" "data of a" "not empty" "a_b" "NAME"))
   (test-equal "and no failure leaves a file" '("t.nc") (folder-entries "."))))

(test-group "random arrays"
  (with-temporary-folder
   (let ((random-state (seed->random-state 3)))
     (do ((rank 0 (+ rank 1))) ((> rank 4))
       (let ((array (apply make-typed-array 'f64 0
                           (list-tabulate rank (lambda (_) (+ 1 (random 4 random-state)))))))
         (array-index-map! array (lambda _ (random:normal random-state)))
         (write-dataset "r.nc" `((a ,(take '(i j k l) rank) ,array)) #:overwrite? #t)
         (test-equal "come back to the bit" array (dataset-ref "r.nc" 'a)))))))

(test-group "packed values"
  (with-temporary-folder
   (define (unpacked type stored . attributes)
     (create-netcdf (write-file "p.nc" "") '(("i" . 1) ("j" . 3))
                    `(("a" ,type ("i" "j") ,@attributes)) '()
                    (lambda (id) (netcdf-write id "a" stored)))
     (array->list (dataset-ref "p.nc" 'a #:frame 0)))
   (test-equal "are scaled, then offset" '(10. 11. 8.5)
               (unpacked 'short #f64(0 2 -3) '("scale_factor" . 0.5) '("add_offset" . 10)))
   (test-equal "with either alone" '((0. 4. -6.) (2. 4. -1.))
               (map (lambda (name) (unpacked 'int #f64(0 2 -3) (cons name 2)))
                    '("scale_factor" "add_offset")))
   (test-equal "are missing by what is stored" '(-4. +nan.0 +nan.0)
               (unpacked 'short #f64(-2 -4 7) '("scale_factor" . 2) '("missing_value" -4 7)))
   (test-equal "also in a float" '(1. +nan.0 2.)
               (unpacked 'float #f64(1 1e20 2) '("missing_value" . 1e20)))
   (test-equal "may be unsigned bytes" '(0.5 100. +nan.0)
               (unpacked 'byte #f64(1 -56 -1) '("_Unsigned" . "true") '("_FillValue" . #vu8(255))
                         '("scale_factor" . 0.5)))
   (test-error-message "are not guessed at" '("scale_factor of a" "half")
                       (unpacked 'short #f64(0 1 2) '("scale_factor" . "half")))))

(test-group "other files"
  (with-temporary-folder
   (test-error-message "missing" '("none.nc" "cannot read") (dataset-ref "none.nc" 'u))
   (test-error-message "a folder" "directory" (dataset-ref "." 'u))
   (test-error-message "text" "not a NetCDF file" (dataset-ref (write-file "text.nc" "hello") 'u))
   (for-each (lambda (name)
               (write-dataset name '((a () 1)))
               (test-equal "an odd name is only a name" #0f64(1) (dataset-ref name 'a)))
             '("back\\slash.nc" "[x]y #mode=z.nc" " c:.nc"))
   (write-dataset "cut.nc" `((a (i) ,(iota 100))))
   (truncate-file "cut.nc" (- (stat:size (stat "cut.nc")) 1))
   (test-error-message "one byte short" "truncated" (dataset-ref "cut.nc" 'a))
   (create-netcdf (write-file "new.nc" "") '(("i" . 2)) '(("a" double ("i") ("_FillValue" . -9.)))
                  '()
                  (lambda (id) (netcdf-write id "a" #f64(1 -9))))
   (test-equal "another fill value is NaN" '(1. +nan.0) (array->list (dataset-ref "new.nc" 'a)))
   (create-netcdf (write-file "new.nc" "") '() '()
                  '(("refmap_format" . "dataset") ("refmap_format_version" . 99)) (const #t))
   (test-error-message "a later format" '("99" "upgrade") (dataset-variables "new.nc"))))
