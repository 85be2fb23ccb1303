/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How a signal's envelope grows or decays. */

#ifndef REFMAP_ANALYSIS_ENVELOPE_H
#define REFMAP_ANALYSIS_ENVELOPE_H

#include "analysis/series.h"

typedef struct {
    double growth;    /* sigma of exp(sigma t) */
    double error;     /* its standard error, from the envelope's scatter about that curve */
    double monotony;  /* net change of the envelope's logarithm over its total variation, 0 to 1 */
    double roughness; /* the mean share of the local variance that is not in the mode */
} Envelope;

/* The envelope of `mode`, the signal's dominant one.  With under two periods of it, the signal
 * must itself be an exponential and an offset, or the status is ANALYSIS_TOO_FEW_PERIODS. */
AnalysisStatus envelope_fit(Series s, Wave mode, Envelope *envelope);

#endif
