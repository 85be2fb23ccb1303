;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Richardson's extrapolation of a result to an infinitely fine grid, where that is justified.
;;;
;;; The three finest grids fix the limit and the order p of f(h) = limit + a h^p, whatever their
;;; ratios.  Three points fit that curve whether or not it is true, so the uncertainty is taken
;;; from rival answers: it is a factor of safety times the distance to the farthest of
;;;
;;;   - the value on the finest grid, as in Roache's grid convergence index;
;;;   - the limit of f(h) = limit + a h + b h^2, since errors of first and second order that partly
;;;     cancel look like one of a higher order.  A fourth grid that confirms p rules this out;
;;;   - the limit from the three grids before the finest, if there are four.

(define-module (refmap analysis extrapolation)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap base check)
  #:export (extrapolate
            extrapolation-value
            extrapolation-order
            extrapolation-uncertainty
            extrapolation-verdict
            ;; For the rest of refmap.
            extrapolation?
            extrapolation-cells
            extrapolation-results
            extrapolation-at
            with-unrefined-cells
            describe-extrapolation))

(define safety-factor 1.25)

;; The orders that are believed.  The slack lets a result have exactly one of them.
(define least-order 0.499)
(define most-order 5.001)

;; A fourth grid confirms the order if it lies so many times nearer to that curve than to the other.
(define confirmation 10)

;; Results that differ by less than this share of their size are the same.
(define round-off 1e-12)

(define-record-type <extrapolation>
  (make-extrapolation cells results verdict value order uncertainty)
  extrapolation?
  (cells extrapolation-cells)           ;from the coarsest grid
  (results extrapolation-results)
  (verdict %verdict)
  (value %value)
  (order %order)
  (uncertainty %uncertainty))

(set-record-type-printer!
 <extrapolation>
 (lambda (extrapolation port)
   (format port "#<extrapolation ~a>" (describe-extrapolation extrapolation))))

(define (checked who extrapolation)
  (check who "extrapolation" extrapolation extrapolation?
         "a result of extrapolate, or one of those that converge lists"))

(define (extrapolation-verdict extrapolation)
  "Return what the grids of EXTRAPOLATION show.  Only the first two have a value:
  converging         the changes shrink at an order from 1/2 to 5;
  constant           the finest grids agree to round-off;
  oscillating        the result rises and falls;
  diverging          the changes do not shrink;
  implausible-order  they shrink too slowly or too fast to be believed;
  irregular          the three finest grids converge, but the fourth does not follow them;
  unrefined          the runs of converge had stretched cells that were not refined;
  too-few-grids      there are under three;
  not-numbers        one of the three finest grids has no finite number."
  (%verdict (checked 'extrapolation-verdict extrapolation)))

(define (extrapolation-value extrapolation)
  "Return the limit on an infinitely fine grid, or #f if the grids of EXTRAPOLATION show none."
  (%value (checked 'extrapolation-value extrapolation)))

(define (extrapolation-order extrapolation)
  "Return the order of convergence that the three finest grids of EXTRAPOLATION show, or #f if
they do not converge."
  (and (eq? (%verdict (checked 'extrapolation-order extrapolation)) 'converging)
       (%order extrapolation)))

(define (extrapolation-uncertainty extrapolation)
  "Return how far the true limit may lie from the value of EXTRAPOLATION, or #f if it has none."
  (%uncertainty (checked 'extrapolation-uncertainty extrapolation)))

(define (extrapolation-at extrapolation cells)
  "Return the result that EXTRAPOLATION, which is converging, expects of a grid of so many CELLS."
  (match extrapolation
    (($ <extrapolation> (_ ... finest) (_ ... result) _ limit order)
     (+ limit (* (- result limit) (expt (/ finest cells) order))))))

;;; Three grids.  Each is a pair of its spacing and its result, and the finest comes first.

(define (observed-order grids)
  "Return the order p of the first three GRIDS, or the symbol oscillating or diverging."
  (match-let* ((((h1 . f1) (h2 . f2) (h3 . f3) . _) grids)
               (fine (- f2 f1))
               (coarse (- f3 f2)))
    (define (below-order? p)
      ;; The ratio of the two changes rises with p.
      (< (/ (- (expt (/ h3 h2) p) 1) (- 1 (expt (/ h1 h2) p))) (/ coarse fine)))
    (cond ((zero? fine) (if (zero? coarse) 'diverging +inf.0))
          ((negative? (/ coarse fine)) 'oscillating)
          ((not (below-order? 1e-3)) 'diverging)
          ((below-order? 50.) +inf.0)
          (else (let bisect ((low 1e-3) (high 50.))
                  (let ((middle (/ (+ low high) 2)))
                    (cond ((not (< low middle high)) middle)
                          ((below-order? middle) (bisect middle high))
                          (else (bisect low middle)))))))))

(define (power-law grids order h)
  "Return the result at the spacing H by the first two GRIDS, if the error has this ORDER."
  (match grids
    (((h1 . f1) (h2 . f2) . _)
     (+ f1 (* (- f2 f1) (/ (- (expt (/ h h1) order) 1) (- (expt (/ h2 h1) order) 1)))))))

(define (parabola grids h)
  "Return the result at the spacing H by the parabola through the first three GRIDS."
  (match grids
    (((h1 . _) _ (h3 . _) . _)
     (power-law `((,h1 . ,(power-law grids 1 h)) (,h3 . ,(power-law (cdr grids) 1 h))) 1 h))))

(define (confirms? grids order)
  "Does the fourth of GRIDS follow a power law of this ORDER, and not a parabola?"
  (match (fourth grids)
    ((h . f) (< (* confirmation (abs (- f (power-law grids order h))))
                (abs (- f (parabola grids h)))))))

;;; The verdict

(define (judge grids)
  "Return the verdict, value, order and uncertainty for GRIDS, of which there are three or four."
  (define results (map cdr (take grids 3)))
  (define noise (* round-off (apply max (map abs results))))
  (define (converging order rivals)
    (let* ((limit (power-law grids order 0))
           (distances (map (lambda (rival) (abs (- rival limit))) (cons (first results) rivals))))
      (list 'converging limit order (+ (* safety-factor (apply max distances)) noise))))
  (let ((order (observed-order grids))
        (earlier (and (> (length grids) 3) (observed-order (cdr grids)))))
    (cond ((<= (spread results) noise) (list 'constant (first results) #f (spread results)))
          ((symbol? order) (list order #f #f #f))
          ((not (<= least-order order most-order)) (list 'implausible-order #f order #f))
          ((not earlier) (converging order (list (parabola grids 0))))
          ((or (symbol? earlier) (< earlier least-order)) (list 'irregular #f order #f))
          (else (converging order
                            (cons (power-law (cdr grids) earlier 0)
                                  (if (confirms? grids order) '() (list (parabola grids 0)))))))))

(define (spread numbers)
  (- (apply max numbers) (apply min numbers)))

(define (extrapolate cells results)
  "Extrapolate RESULTS, one for each of the grids with so many CELLS along some length, to an
infinitely fine grid.  Both are lists or vectors, and the grids may come in any order and ratios.
The three finest give the limit, and a fourth checks it.  Read the answer with
extrapolation-value, extrapolation-uncertainty, extrapolation-order and extrapolation-verdict;
results that do not converge have no value."
  (define (listed name sequence)
    (check 'extrapolate name
           (if (and (array? sequence) (not (string? sequence))) (array->list sequence) sequence)
           list? "a list or vector"))
  (let ((cells (listed "cells" cells))
        (results (listed "results" results)))
    (check 'extrapolate "cells" cells
           (lambda (cells)
             (and (pair? cells)
                  (every (lambda (count) (and (finite-real? count) (>= count 1))) cells)
                  (equal? cells (delete-duplicates cells =))))
           "different counts of cells, each 1 or more")
    (unless (= (length cells) (length results))
      (fail 'extrapolate "there are ~a counts of cells but ~a results"
            (length cells) (length results)))
    (let* ((runs (sort (map cons cells results) (lambda (a b) (< (car a) (car b)))))
           (grids (map (match-lambda
                         ((count . result) (cons (/ 1. count) (exact->inexact result))))
                       (take-while (compose finite-real? cdr) (reverse runs)))))
      (apply make-extrapolation (map car runs) (map cdr runs)
             (cond ((< (length grids) (min 3 (length runs))) '(not-numbers #f #f #f))
                   ((< (length grids) 3) '(too-few-grids #f #f #f))
                   (else (judge (take grids (min 4 (length grids))))))))))

(define (with-unrefined-cells extrapolation)
  "Return EXTRAPOLATION without any limit that it has fitted, since some cells were not refined."
  (match extrapolation
    (($ <extrapolation> cells results 'converging)
     (make-extrapolation cells results 'unrefined #f #f #f))
    (_ extrapolation)))

;;; In words

(define (decade x)
  (if (zero? x) 0 (inexact->exact (floor (log10 (abs x))))))

(define (written x place)
  "Write X as far as the digit for ten to the power PLACE."
  (if (and (< -7 place) (< (abs x) 1e6))
      (string-trim-right (format #f "~,vf" (max 0 (- place)) x) #\.)
      (format #f "~,ve" (max 1 (- (decade x) place)) x)))

(define (describe-extrapolation extrapolation)
  "Return a line that tells what EXTRAPOLATION found."
  (match-let* ((($ <extrapolation> cells results verdict value order uncertainty) extrapolation)
               (finest (take-right results (min 3 (length results)))))
    (define (refusal reason . arguments)
      (let ((place (- (decade (spread finest)) 1)))
        (format #f "no convergence: ~?; ~a on the finest grid, and a spread of ~a"
                reason arguments (written (last finest) place) (written (spread finest) place))))
    (match verdict
      ('converging (let ((place (- (decade uncertainty) 1)))
                     (format #f "~a +- ~a, order ~,2f"
                             (written value place) (written uncertainty place) order)))
      ('constant (format #f "~a, the same on ~:[the finest grids~;every grid~]"
                         (last results) (every (lambda (x) (eqv? x (last results))) results)))
      ('oscillating (refusal "it oscillates"))
      ('diverging (refusal "it diverges"))
      ('implausible-order (if (finite? order)
                              (refusal "an order of ~,2f is implausible" order)
                              (refusal "it stops changing abruptly")))
      ('irregular (refusal "the grid of ~a does not follow the order of the finer ones, ~,2f"
                           (fourth (reverse cells)) order))
      ('unrefined (refusal "the cells outside the focus were not refined"))
      ('too-few-grids (format #f "no convergence can be shown on under three grids: ~{~a~^, ~}"
                              results))
      ('not-numbers (if (every (lambda (x) (equal? x (first results))) results)
                        (format #f "~a on every grid" (first results))
                        (format #f "not extrapolated: ~{~a~^, ~}" results))))))
