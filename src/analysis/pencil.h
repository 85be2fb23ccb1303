/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A signal as a sum of modes, each of which grows or decays exponentially. */

#ifndef REFMAP_ANALYSIS_PENCIL_H
#define REFMAP_ANALYSIS_PENCIL_H

#include "analysis/series.h"

enum { PENCIL_MAX_MODES = 24 };

/* With s the time from the first sample, amplitude exp(growth s) cos(2 pi frequency s + phase). */
typedef struct {
    double frequency, growth, amplitude;
    double size;  /* its root mean square over the series */
    double error; /* of the growth rate */
} Mode;

typedef struct {
    Mode mode[PENCIL_MAX_MODES];
    size_t n;
} Modes;

/* The modes that stand out of the noise and are found again in parts of the series, in no order.
 * A constant is not one. */
AnalysisStatus pencil_modes(Series s, Modes *modes);

#endif
