/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The amplitude spectrum of a signal, and its strongest mode. */

#ifndef REFMAP_ANALYSIS_SPECTRUM_H
#define REFMAP_ANALYSIS_SPECTRUM_H

#include "analysis/series.h"

/* amplitude[k] is that of frequency k * spacing: a sin(2 pi f t) makes a peak of height a. */
typedef struct {
    double *amplitude; /* to be freed by the caller */
    size_t n;
    double spacing;
} Spectrum;

AnalysisStatus spectrum_compute(Series s, Spectrum *spectrum);

/* The steady wave that accounts for most of the signal.  A signal that is a straight line to
 * within round-off has amplitude and frequency 0. */
AnalysisStatus dominant_mode(Series s, Wave *mode);

#endif
