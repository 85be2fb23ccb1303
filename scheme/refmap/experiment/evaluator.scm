;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Running the forms of a program one at a time, however many there are.
;;;
;;; Compiled code is faster than interpreted code, and knows its line numbers.  But each piece that
;;; is loaded holds for good one of the garbage collector's 2048 sets of roots, and the process
;;; aborts when none is left.  So compilation is rationed, and leaves enough for modules.

(define-module (refmap experiment evaluator)
  #:autoload (language tree-il) (lambda? tree-il-fold)
  #:autoload (system base compile) (compile)
  #:use-module (system vm loader)
  #:export (take-compilation!
            run-form))

;; So many forms are compiled whatever they are, and after them only those that make procedures.
(define compilations-for-any-form 500)
(define most-compilations 1200)

(define compilations 0)

(define (take-compilation!)
  "Return true, and count it, if one more piece of compiled code may be loaded."
  (and (< compilations most-compilations)
       (begin (set! compilations (+ compilations 1)) #t)))

(define (makes-procedure? code)
  "Does CODE, in Tree-IL, make a procedure?  Every loop does."
  (tree-il-fold (lambda (node found?) (or found? (lambda? node)))
                (lambda (node found?) found?)
                #f code))

(define (run-form form)
  "Run FORM in the current module.  The baseline compiler starts at once, and leaves the rest to
the JIT."
  (let ((code (compile form #:env (current-module) #:to 'tree-il #:warning-level 0)))
    (if (and (or (< compilations compilations-for-any-form) (makes-procedure? code))
             (take-compilation!))
        ((load-thunk-from-memory (compile code #:from 'tree-il #:to 'bytecode #:env (current-module)
                                          #:optimization-level 1 #:warning-level 0)))
        (primitive-eval code))))
