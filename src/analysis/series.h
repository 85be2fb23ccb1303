/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A sampled signal, and the least-squares fit on which all its analysis rests. */

#ifndef REFMAP_ANALYSIS_SERIES_H
#define REFMAP_ANALYSIS_SERIES_H

#include <stdbool.h>
#include <stddef.h>

enum { SERIES_MIN_SAMPLES = 8 };

typedef enum { ANALYSIS_OK, ANALYSIS_NO_MEMORY, ANALYSIS_TOO_FEW_PERIODS } AnalysisStatus;

/* A view of at least SERIES_MIN_SAMPLES finite samples, at increasing times that need not be
 * evenly spaced.  Sums of their squares must not overflow. */
typedef struct {
    const double *t, *y;
    size_t n;
} Series;

/* With s the time from the middle of a series, the curve
 *
 *     offset + slope s + exp(growth s) (cosine cos 2 pi f s + sine sin 2 pi f s). */
typedef struct {
    double frequency, growth;
    double offset, slope, cosine, sine;
    double explained; /* the mean square that the wave accounts for */
    double residual;  /* the mean square that the whole curve leaves */
} Wave;

double series_span(Series s);

/* The samples with from <= t <= to; there may be too few to analyse. */
Series series_between(Series s, double from, double to);

/* The frequency above which the mean spacing of the samples resolves nothing. */
double series_nyquist(Series s);

/* The root mean square about the mean, both taken over time. */
double series_deviation(Series s);

/* The Hann window at a fraction x of its length. */
double hann(double x);

/* The wave of this frequency and growth rate that is nearest to the samples, under a Hann window.
 * At frequency 0 the wave is a plain exponential and has no slope; if its growth is 0 too, only
 * the straight line is fitted. */
Wave wave_fit(Series s, double frequency, double growth);

/* The best fit whose frequency, or growth rate, is within `reach` of that of the guess. */
AnalysisStatus wave_tune_frequency(Series s, Wave *guess, double reach);
AnalysisStatus wave_tune_growth(Series s, Wave *guess, double reach);

/* The amplitude in the middle of the series. */
double wave_amplitude(Wave w);

/* Stores the samples less the wave that was fitted to them.  `rest` may be their own array. */
void wave_subtract(Series s, Wave w, double *rest);

#endif
