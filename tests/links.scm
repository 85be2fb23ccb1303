;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Every link in the manual leads to a file, and to a heading in it if it names one.

(use-modules (ice-9 match) (ice-9 regex) (srfi srfi-1) (srfi srfi-64) (tests support))

(define (prose-lines file)
  "List the lines of the Markdown FILE that are not in a fenced block of code."
  (let next ((lines (string-split (read-file file) #\newline)) (code? #f))
    (match lines
      (() '())
      ((line . rest)
       (cond ((string-prefix? "```" (string-trim line)) (next rest (not code?)))
             (code? (next rest code?))
             (else (cons line (next rest code?))))))))

(define (slug heading)
  "Return the anchor that GitHub makes of HEADING."
  (string-map (match-lambda (#\space #\-) (char char))
              (string-filter (char-set-adjoin char-set:letter+digit #\space #\- #\_)
                             (string-downcase (string-trim-both heading (char-set #\# #\space))))))

(define (anchors file)
  "List the anchors of FILE.  A heading that comes again gets -1, -2 and so on."
  (let ((slugs (map slug (filter (lambda (line) (string-prefix? "#" line)) (prose-lines file)))))
    (map (lambda (slug index)
           (match (count (lambda (earlier) (string=? earlier slug)) (take slugs index))
             (0 slug)
             (repeats (simple-format #f "~a-~a" slug repeats))))
         slugs (iota (length slugs)))))

(define (links file)
  "List the links from FILE to others of ours, each as the file and the anchor, or #f."
  (filter-map (lambda (found)
                (let ((target (match:substring found 1)) (anchor (match:substring found 3)))
                  (and (not (string-index target #\:))
                       (list (if (string-null? target) file (in-vicinity (dirname file) target))
                             anchor))))
              (list-matches "\\]\\(([^)#]*)(#([^)]*))?\\)"
                            (string-filter char-set:ascii (string-join (prose-lines file))))))

(define (broken-links file)
  (remove (match-lambda
            ((target anchor) (and (file-exists? target)
                                  (or (not anchor) (member anchor (anchors target))))))
          (links file)))

(define readme (source-file "README.md"))

(define pages
  (map (lambda (name) (source-file (in-vicinity "doc" name)))
       (filter (lambda (name) (string-suffix? ".md" name)) (folder-entries (source-file "doc")))))

(test-begin "links")

(with-temporary-folder
 (write-file "a.md" "# The paper's `run!`, again\n## Twice\n## Twice\n```\n# Code\n[x](none.md)\n```
[1](#the-papers-run-again) [2](a.md#twice-1) [3](https://example.org/#x) [4](#code) ![5](b.png)
[over two\nlines](a.md#twice-2)")
 (test-equal "broken links are found" '(("a.md" "code") ("./b.png" #f) ("./a.md" "twice-2"))
   (broken-links "a.md")))

(for-each (lambda (page) (test-equal (basename page) '() (broken-links page))) (cons readme pages))

(test-equal "the README leads to every page" '()
  (lset-difference string=? pages (map first (links readme))))

(test-end "links")
