;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Output times a hair apart disturb neither forces nor pressure.

(use-modules (srfi srfi-1) (srfi srfi-64)
             (refmap) (refmap model stepping) (tests engine) (tests support))

(test-begin "slivers")

(define (stream add!)
  (let ((sim (make-simulation (make-grid #:x '(0 3) #:y '(0 1) #:cells '(96 32)
                                         #:left (imposed-velocity '(1 0)) #:right 'outflow
                                         #:bottom 'free-slip #:top 'free-slip)
                              #:viscosity 0.02 #:velocity '(1 0))))
    (parameterize ((current-warning-port (%make-void-port "w")))
      (add! sim))
    sim))

(define (cylinder! sim)
  (add-obstacle! sim (circle 1 0.5 0.15)))

(define (readings sim)
  "The drag of each body, and the pressure ahead of them."
  (cons (sample sim 'pressure 0.3 0.5)
        (map (compose first fluid-force) (append (simulation-obstacles sim) (simulation-solids sim)))))

(define (test-steady name add!)
  (let* ((sim (step! (advance! (stream add!) 6) 5))
         (state (simulation-state sim))
         (steady (readings sim))
         (step (time-step sim)))
    (define (readings-after gaps)
      (restore-state! sim state)
      (map-in-order (lambda (gap)
                      (readings (if gap (advance! sim (+ (simulation-time sim) gap)) (step! sim))))
                    (append gaps (make-list 8 #f))))
    (test-group name
      (for-each (lambda (gap)
                  (for-each (lambda (count)
                              (test-close (simple-format #f "~a gaps of ~a" count gap)
                                          (make-list (+ count 8) steady)
                                          (readings-after (make-list count gap)) #:relative 0.01))
                            '(1 3)))
                (append '(1e-15 1e-13 1e-11 1e-10 1e-8 1e-6 1e-4)
                        (map (lambda (share) (* share step)) '(0.1 0.3 0.5 0.7 0.89 0.91)))))))

(test-steady "a cylinder" cylinder!)
(test-steady "a plate" (lambda (sim) (add-obstacle! sim (capsule 0.9 0.35 1.1 0.65 0.001))))
(test-steady "a cylinder and a heavy solid"
             (lambda (sim)
               (cylinder! sim)
               (add-tether! (add-solid! sim (circle 2 0.5 0.15) #:shear-modulus 10 #:density 2)
                            everywhere)))

(test-close "slivers at the very start leave no trace"
            (readings (advance! (stream cylinder!) 0.3))
            (readings (fold (lambda (time sim) (advance! sim time)) (stream cylinder!)
                            '(1e-15 1e-12 1e-9 1e-6 0.3)))
            #:relative 0.01)

(let ((sim (advance! (stream cylinder!) 2.9))
      (drags '()))
  (define (note! sim) (set! drags (cons (second (readings sim)) drags)))
  (run! sim #:until 4.1 #:hooks (map (lambda (interval) (at-every interval note!))
                                     '(1 0.33333333 0.333333333333)))
  (test-close "so do hooks that nearly meet" (make-list 10 (second (readings sim))) drags
              #:relative 0.01))

(test-end "slivers")
