/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How much of a signal lies on the spectral lines of one frequency, or of two.
 *
 * Each fit stores the samples less its lines in `rest`, and in *share the variance that it leaves,
 * relative to what it takes.  White noise hardly counts in that. */

#ifndef REFMAP_ANALYSIS_LINES_H
#define REFMAP_ANALYSIS_LINES_H

#include "analysis/series.h"

/* The multiples of mode.frequency / divisor, where `mode` was fitted to the series. */
AnalysisStatus comb_fit(Series s, Wave mode, int divisor, double *rest, double *share);

typedef struct {
    Wave first, second;
} Torus;

/* The lines m f1 + n f2 with |n| <= order.  The two frequencies in *torus are improved, and each
 * gets the growth rate that would fit it best. */
AnalysisStatus torus_fit(Series s, int order, Torus *torus, double *rest, double *share);

/* The share of the variance that is within so many Fourier bins of a multiple of `frequency`. */
AnalysisStatus share_near_harmonics(Series s, double frequency, double bins, double *share);

#endif
