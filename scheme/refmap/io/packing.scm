;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; What the numbers in a NetCDF variable stand for, by the attributes of the CF conventions.

(define-module (refmap io packing)
  #:use-module (ice-9 match)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (refmap base check)
  #:use-module (refmap io netcdf)
  #:export (unpack!))

(define (attribute-numbers value)
  "List the numbers in VALUE, as netcdf-attributes gives it."
  (match value
    ((? real?) (list value))
    ((? list?) value)
    ((? bytevector?) (bytevector->sint-list value (native-endianness) 1))
    (_ '())))

(define (unpack! values id variable)
  "Turn VALUES, an f64vector read from VARIABLE of the open file ID, into what they stand for:
NaN for a _FillValue or missing_value, and otherwise times scale_factor plus add_offset."
  (define attributes (netcdf-attributes id variable))
  (define type (netcdf-type id variable))
  (define (numbers name)
    (attribute-numbers (assoc-ref attributes name)))
  (define (coefficient name default)
    (match (numbers name)
      (((? finite? number)) number)
      (_ (when (assoc name attributes)
           (fail #f "the ~a of ~a must be one finite number, not ~s"
                 name variable (assoc-ref attributes name)))
         default)))
  (let ((missing (f64vector->list
                  (as-stored type (list->f64vector
                                   (remove nan? (append-map numbers
                                                            '("_FillValue" "missing_value")))))))
        ;; The classic formats have no unsigned types, and mark a signed one instead.
        (modulus (and (member (assoc-ref attributes "_Unsigned") '("true" "True"))
                      (assq-ref '((byte . #x100) (short . #x10000) (int . #x100000000)) type)))
        (scale (coefficient "scale_factor" 1))
        (offset (coefficient "add_offset" 0)))
    (define (unsigned x)
      (if (and modulus (negative? x)) (+ x modulus) x))
    (unless (and (null? missing) (not modulus) (= scale 1) (zero? offset))
      (array-map! values
                  (lambda (x)
                    (if (any (lambda (mark) (= (unsigned mark) (unsigned x))) missing)
                        +nan.0
                        (+ (* scale (unsigned x)) offset)))
                  values))))
