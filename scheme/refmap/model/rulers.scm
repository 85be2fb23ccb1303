;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The cells along one axis of a grid: uniform in a focus, and growing outside it.
;;;
;;; Lengths are in units of the spacing in the focus, whose cells are those of the uniform axis.

(define-module (refmap model rulers)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:export (make-ruler
            ruler-outer-counts
            ruler-span
            ruler-low
            ruler-high
            ruler-cells
            ruler-saving
            ruler-sizes
            ruler-nodes
            ruler-centres))

;; The focus is from LOW to HIGH on an axis of length SPAN.  BEFORE and AFTER list the sizes of
;; the cells outside it, from it outward.
(define-record-type <ruler>
  (%make-ruler span low high before after)
  ruler?
  (span %ruler-span)
  (low %ruler-low)
  (high %ruler-high)
  (before ruler-before)
  (after ruler-after))

(define (bisect enough? low high middle)
  "The point between LOW and HIGH at which ENOUGH? becomes true, as far as MIDDLE can split them."
  (let ((between (middle low high)))
    (cond ((not (< low between high)) high)
          ((enough? between) (bisect enough? low between middle))
          (else (bisect enough? between high middle)))))

(define (growing-sizes span growth beyond least-count)
  "List the sizes of the fewest cells that fill SPAN, growing from 1 by one ratio of at most GROWTH.
Unless BEYOND is #f they bend, as sharply as GROWTH allows, to meet a cell of that size.  There are
no fewer than LEAST-COUNT, if SPAN has room for so many."
  (define (sizes count ratio)
    (map (lambda (k)
           (let ((size (expt ratio k)) (leeway (expt growth (- (+ count 1) k))))
             (if beyond (max (/ beyond leeway) (min size (* beyond leeway))) size)))
         (iota count 1)))
  (define (fills? count ratio)
    (>= (fold + 0 (sizes count ratio)) span))
  (let ((count (bisect (lambda (count) (and (>= count least-count) (fills? count growth))) 0 span
                       (lambda (a b) (quotient (+ a b) 2)))))
    (if (= count span)
        (make-list count 1.)
        (sizes count (bisect (lambda (ratio) (fills? count ratio)) 1. growth
                             (lambda (a b) (/ (+ a b) 2)))))))

(define* (make-ruler span low high growth periodic? #:optional (least-counts '(0 0)))
  "Return the ruler of an axis of SPAN uniform cells, of which those from LOW to HIGH are kept.  The
others give way to cells that are each at most GROWTH times as long as their neighbours, across
the ends too if the axis is PERIODIC?.  LEAST-COUNTS bound their numbers before the focus and after."
  (define (sizes own own-count other other-count)
    (growing-sizes own growth
                   (and periodic? (> own other)
                        (last (cons 1. (growing-sizes other growth #f other-count))))
                   own-count))
  (%make-ruler span low high
               (sizes low (first least-counts) (- span high) (second least-counts))
               (sizes (- span high) (second least-counts) low (first least-counts))))

(define (ruler-outer-counts ruler)
  "List the numbers of cells of RULER before its focus and after."
  (map length (list (ruler-before ruler) (ruler-after ruler))))

(define (ruler-span ruler)
  "Return the number of uniform cells that would fill RULER."
  (%ruler-span ruler))

(define (ruler-low ruler)
  "Return the first of those uniform cells that is in the focus of RULER."
  (%ruler-low ruler))

(define (ruler-high ruler)
  "Return the first of those uniform cells that is past the focus of RULER."
  (%ruler-high ruler))

(define (ruler-saving ruler)
  "Return how many cells fewer than a uniform axis RULER has before its focus."
  (- (ruler-low ruler) (length (ruler-before ruler))))

(define (ruler-cells ruler)
  "Return the number of cells of RULER."
  (+ (- (ruler-high ruler) (ruler-saving ruler)) (length (ruler-after ruler))))

(define (ruler-sizes ruler)
  "List the sizes of the cells of RULER."
  (append-reverse (ruler-before ruler)
                  (append (make-list (- (ruler-high ruler) (ruler-low ruler)) 1.)
                          (ruler-after ruler))))

(define (ruler-nodes ruler)
  "List the ends of the cells of RULER.  Those in the focus and at its own ends are exact."
  (define (inward start step sizes end)
    (if (null? sizes)
        '()
        (cons end (drop-right (fold (lambda (size nodes) (cons (step (car nodes) size) nodes))
                                    (list start) (drop-right sizes 1))
                              1))))
  (let ((low (ruler-low ruler)) (high (ruler-high ruler)))
    (append (inward low - (ruler-before ruler) 0)
            (iota (+ (- high low) 1) low)
            (reverse (inward high + (ruler-after ruler) (ruler-span ruler))))))

(define (ruler-centres ruler)
  "List the centres of the cells of RULER."
  (let ((nodes (ruler-nodes ruler)))
    (map (lambda (a b) (/ (+ a b) 2)) nodes (cdr nodes))))
