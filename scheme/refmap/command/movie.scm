;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; refmap movie: a dataset's frames as an MP4 or a GIF.

(define-module (refmap command movie)
  #:use-module (ice-9 match)
  #:use-module (refmap base check)
  #:use-module (refmap command drawing)
  #:use-module (refmap command options)
  #:use-module (refmap io context)
  #:use-module (refmap plot)
  #:export (main))

(define help
  (string-append "\
Usage: refmap movie FILE.nc [OPTION...]
Make a movie of a run's dataset with gnuplot and FFmpeg, and print its name.
In place of FILE.nc you may name the folder that holds it.

  --output FILE       a .mp4 or .gif; by default an MP4 beside the dataset
  --from T, --to T    only the frames between these times
  --fps N             frames a second (15)
" field-help common-help "\
  --quiet             show no progress
"))

(define grammar
  `((from number) (to number) (fps number) (quiet flag) ,@field-grammar ,@common-grammar))

(define (main arguments)
  "Make the movie that ARGUMENTS describe.  Return the exit status."
  (define-values (options words) (parse-options arguments grammar))
  (match (cons (assq-ref options 'help) words)
    ((#t . _) (display help) 0)
    ((#f name)
     (let ((dataset (find-dataset name)))
       (parameterize ((quiet? (assq-ref options 'quiet)))
         (draw "a movie" make-movie
               (default-output dataset (or (assq-ref options 'field) 'movie) "mp4")
               (list dataset) (delete '(quiet . #t) options)
               `((from #:from) (to #:to) (fps #:fps) ,@field-options)))))
    ((#f) (usage-error "movie needs a dataset, such as runs/flag-001/flag.nc"))
    ((#f _ extra . _) (usage-error "unexpected ~a; name the movie with --output" extra))))
