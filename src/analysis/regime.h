/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What kind of motion a signal shows. */

#ifndef REFMAP_ANALYSIS_REGIME_H
#define REFMAP_ANALYSIS_REGIME_H

#include "analysis/series.h"

typedef enum {
    REGIME_STABLE,
    REGIME_PERIODIC,
    REGIME_QUASIPERIODIC,
    REGIME_CHAOTIC,
    REGIME_TOO_SHORT,
    REGIME_UNSETTLED
} Regime;

typedef struct {
    Regime regime;
    int swings; /* if it is periodic, the periods of the dominant mode after which it repeats */
} Motion;

/* Motion with an amplitude below `threshold` counts as rest, unless it is growing. */
AnalysisStatus regime_classify(Series s, double threshold, Motion *motion);

#endif
