;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; The properties of an SVG element, from its attributes, its style and the file's style sheets.

(define-module (refmap io svg-style)
  #:use-module (ice-9 match)
  #:use-module (ice-9 string-fun)
  #:use-module (srfi srfi-1)
  #:use-module (refmap base check)
  #:export (parse-style-sheet
            element-style))

(define inherited '(fill fill-rule stroke visibility))

(define (without-comments text)
  (match (string-contains text "/*")
    (#f text)
    (start (string-append (string-take text start)
                          (match (string-contains text "*/" (+ start 2))
                            (#f "")
                            (end (without-comments (string-drop text (+ end 2)))))))))

(define (declarations text)
  "Return the properties that the CSS TEXT sets, as an alist with the last first."
  (filter-map (lambda (declaration)
                (match (map string-trim-both (string-split declaration #\:))
                  ((name value . _)
                   (cons (string->symbol name)
                         (string-trim-right (string-replace-substring value "!important" ""))))
                  (_ #f)))
              (reverse (string-split (without-comments text) #\;))))

(define name-chars (char-set-adjoin char-set:letter+digit #\- #\_))

(define (simple-selector? selector)
  (or (string=? selector "*")
      (string-every name-chars (string-trim selector (char-set #\. #\#)))))

(define (parse-style-sheet file text)
  "Return the rules in TEXT, a style sheet of FILE, as an alist from selectors to properties, with
the last first.  Only selectors of one tag, class or id are followed."
  (define (rule selector properties)
    (when (and (not (simple-selector? selector))
               (any (lambda (name) (assq name properties)) '(display visibility fill-rule transform)))
      (warn-user 'read-outline "~a: the style for ~s is not followed" file selector))
    (cons selector properties))
  (append-map (lambda (block)
                (match (string-split block #\{)
                  ((_ ... selectors body)
                   (map (lambda (selector) (rule (string-trim-both selector) (declarations body)))
                        (string-split selectors #\,)))
                  (_ '())))
              (reverse (string-split (without-comments text) #\}))))

(define (element-style tag attributes rules above)
  "Return as an alist, in which the first entry holds, the properties of an element with TAG and
ATTRIBUTES, under the style sheet RULES, whose parent has the properties ABOVE."
  (define (attribute name) (or (assq-ref attributes name) ""))
  (define (ruled selectors)
    (append-map cdr (filter (lambda (rule) (member (car rule) selectors)) rules)))
  (define (marked mark name)
    (map (lambda (word) (string-append mark word)) (string-tokenize (attribute name))))
  (define css
    (append (declarations (attribute 'style))
            (append-map ruled (list (marked "#" 'id) (marked "." 'class)
                                    (list (symbol->string tag)) '("*")))))
  (remove (lambda (property) (equal? (cdr property) "inherit"))
          (append (map (match-lambda
                         (('transform . value) (cons 'css-transform value))
                         (property property))
                       css)
                  attributes
                  (filter-map (lambda (name) (assq name above)) inherited))))
