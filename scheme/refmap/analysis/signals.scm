;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Modes, growth rates and regimes of a sampled signal, such as a probe's trace.

(define-module (refmap analysis signals)
  #:use-module (ice-9 format)
  #:use-module (ice-9 match)
  #:use-module (srfi srfi-1)
  #:use-module (srfi srfi-4)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (refmap analysis smoothing)
  #:use-module (refmap base check)
  #:use-module (refmap config)
  #:export (dominant-mode
            mode?
            mode-amplitude
            mode-frequency
            growth-rate
            growth-rate-error
            flapping-regime
            amplitude-spectrum))

(eval-when (expand load eval)
  (load-extension (extension-file "librefmap") "refmap_init_analysis"))

(define (sequence->list who name sequence)
  (check who name sequence
         (lambda (x) (or (list? x) (and (array? x) (not (string? x)) (= (array-rank x) 1))))
         "a list or vector of numbers")
  (if (list? sequence) sequence (array->list sequence)))

(define (samples-between who times values from to)
  "Return the pairs (time . value) with FROM <= time <= TO, checked on behalf of
WHO.  A sample that repeats the one before it is left out."
  (define (check-sample name index x)
    (if (finite-real? x)
        (exact->inexact x)
        (fail who "~a must be finite numbers, but the one at index ~a is ~s" name index x)))
  (let next ((times times) (values values) (index 0) (latest -inf.0) (kept '()))
    (if (null? times)
        (reverse! kept)
        (let ((time (check-sample "times" index (car times))))
          (when (< time latest)
            (fail who "times must increase, but ~a at index ~a follows ~a" time index latest))
          (next (cdr times) (cdr values) (+ index 1) time
                (if (<= from time to)
                    (let ((sample (cons time (check-sample "values" index (car values)))))
                      (cond ((> time latest) (cons sample kept))
                            ((= (cdr sample) (cdar kept)) kept)
                            (else (fail who "times must increase, but ~a has two values" time))))
                    kept))))))

(define (call-with-window who times values from to proceed)
  "Check a signal given to WHO, and call PROCEED with the f64vectors of its times
and values from FROM to TO, and the unit by which those values were divided."
  (define (limit name value default)
    (if value
        (exact->inexact
         (check who name value (lambda (x) (and (real? x) (not (nan? x)))) "a time"))
        default))
  (let ((times (sequence->list who "times" times))
        (values (sequence->list who "values" values))
        (from (limit "#:from" from -inf.0))
        (to (limit "#:to" to +inf.0)))
    (unless (= (length times) (length values))
      (fail who "there are ~a times but ~a values" (length times) (length values)))
    (unless (< from to)
      (fail who "#:from ~a must be before #:to ~a" from to))
    (let ((samples (samples-between who times values from to)))
      (cond ((< (length times) %least-samples)
             (fail who "times and values need at least ~a samples, not ~a"
                   %least-samples (length times)))
            ((< (length samples) %least-samples)
             (fail who "only ~a samples lie between #:from and #:to, and ~a are needed; \
the times run from ~a to ~a" (length samples) %least-samples (first times) (last times))))
      (let ((unit (fold (lambda (sample most) (max most (abs (cdr sample)))) 1e-300 samples)))
        (proceed (list->f64vector (map car samples))
                 (list->f64vector (map (lambda (sample) (/ (cdr sample) unit)) samples))
                 unit)))))

(define-record-type <mode>
  (make-mode amplitude frequency)
  %mode?
  (amplitude %mode-amplitude)
  (frequency %mode-frequency))

(set-record-type-printer!
 <mode>
 (lambda (mode port)
   (simple-format port "#<mode amplitude ~a frequency ~a>"
                  (significant (%mode-amplitude mode)) (significant (%mode-frequency mode)))))

(define (significant x)
  (string->number (format #f "~,4e" x)))

(define (mode? x)
  "Is X a result of dominant-mode?"
  (%mode? x))

(define (mode-amplitude mode)
  "Return a, for the MODE a sin(2 pi f t) that dominant-mode found."
  (%mode-amplitude (check 'mode-amplitude "mode" mode mode? "a result of dominant-mode")))

(define (mode-frequency mode)
  "Return f, in cycles per unit time, for the MODE a sin(2 pi f t) that
dominant-mode found."
  (%mode-frequency (check 'mode-frequency "mode" mode mode? "a result of dominant-mode")))

(define/keywords (dominant-mode times values #:key from to)
  "Return the strongest sinusoid in the signal with VALUES at TIMES, between the
times FROM and TO; see mode-amplitude and mode-frequency.  TIMES and VALUES are
lists or vectors.  The times may be uneven, and an offset or a steady drift is
ignored.  A signal that does not vary has amplitude and frequency 0."
  (call-with-window 'dominant-mode times values from to
    (lambda (times values unit)
      (match (%dominant-mode times values)
        ((amplitude frequency) (make-mode (* unit amplitude) frequency))))))

(define (growth-fit who times signal from to below)
  (call-with-window who times signal from to
    (lambda (times signal unit)
      (or (if below
              (call-with-values
                  (lambda () (low-pass who times signal (check-positive who "#:below" below)))
                %growth)
              (%growth times signal))
          (fail who "the signal needs two well-sampled periods between #:from and #:to, \
or else to be a plain exponential")))))

(define/keywords (growth-rate times values #:key from to below)
  "Return sigma for the envelope exp(sigma t) of the signal with VALUES at TIMES,
between the times FROM and TO: negative if it decays.  The envelope is that of
the dominant mode, or the signal itself, less an offset, if it does not oscillate.
Given the frequency BELOW, modes from that one up are first filtered out."
  (first (growth-fit 'growth-rate times values from to below)))

(define/keywords (growth-rate-error times values #:key from to below)
  "Return the standard error of growth-rate for the same TIMES, VALUES, FROM, TO
and BELOW, judged by how far the envelope strays from an exponential."
  (second (growth-fit 'growth-rate-error times values from to below)))

(define/keywords (flapping-regime times values #:key from to (threshold 4e-4))
  "Classify the signal with VALUES at TIMES, between the times FROM and TO:
  stable     its amplitude ends below THRESHOLD, and is not growing;
  periodic   it repeats itself with a steady amplitude;
  chaotic    it keeps moving, but does not repeat itself;
  unsettled  it still grows or decays, or has under four periods to judge by.
THRESHOLD is in the units of VALUES; its default suits a flag of length 1."
  (let ((threshold (check-non-negative 'flapping-regime "#:threshold" threshold)))
    (call-with-window 'flapping-regime times values from to
      (lambda (times values unit)
        (%regime times values (/ threshold unit))))))

(define/keywords (amplitude-spectrum times signal #:key from to)
  "Return two values, the f64vectors of the frequencies and amplitudes in SIGNAL,
sampled at TIMES, between the times FROM and TO."
  (call-with-window 'amplitude-spectrum times signal from to
    (lambda (times signal unit)
      (match (%spectrum times signal)
        ((spacing amplitudes)
         (array-map! amplitudes (lambda (a) (* unit a)) amplitudes)
         (values (list->f64vector (iota (f64vector-length amplitudes) 0.0 spacing))
                 amplitudes))))))
