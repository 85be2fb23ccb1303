/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The regimes of a flag, told from the trace of its tip.
 *
 *   stable     it ends below the threshold, and is not growing;
 *   unsettled  its envelope has a trend, or it has too few periods to tell;
 *   periodic   the harmonics of one frequency account for nearly all of it;
 *   chaotic    they do not.  Motion on several unrelated frequencies counts as this too. */

#include "analysis/regime.h"

#include "analysis/envelope.h"
#include "analysis/spectrum.h"

#include <math.h>
#include <stdlib.h>

enum { MIN_PERIODS = 4, PARTS = 4, HARMONICS = 4, MAX_SUBHARMONIC = 4, MIN_REPEATS = 6 };

/* The share of the variance that a periodic signal may have away from its harmonics.  It is
 * stricter for subharmonics, whose closer lines would soak up some of a broad spectrum. */
static const double IMPURITY = 0.03, SUBHARMONIC_IMPURITY = 0.005;

/* The amplitude of a sinusoid with the variance of one of the PARTS of the signal. */
static double part_amplitude(Series s, int part)
{
    const double length = series_span(s) / PARTS, start = s.t[0] + part * length;
    const Series samples = series_between(s, start, start + length);
    return M_SQRT2 * series_deviation(samples.n >= SERIES_MIN_SAMPLES / 2 ? samples : s);
}

/* Does the variance, whatever its spectrum, rise or fall throughout and by a large factor? */
static bool swells_or_fades(Series s)
{
    const double first = part_amplitude(s, 0), last = part_amplitude(s, PARTS - 1);
    for (int part = 1; part < PARTS; part++) {
        const double change = log(part_amplitude(s, part) / part_amplitude(s, part - 1));
        if ((last > first ? change : -change) < -0.1)
            return false;
    }
    return fmax(first, last) > 2 * fmin(first, last);
}

/* The number of times that the signal turns back by a good part of its deviation. */
static size_t count_turns(Series s)
{
    const double margin = 0.75 * series_deviation(s);
    double direction = 1, extreme = s.y[0];
    size_t turns = 0;
    for (size_t i = 1; i < s.n; i++) {
        const double advance = direction * (s.y[i] - extreme);
        if (advance < -margin) {
            direction = -direction;
            turns++;
        }
        if (advance < -margin || advance > 0)
            extreme = s.y[i];
    }
    return turns;
}

/* The variance that the multiples of mode.frequency / divisor leave, relative to what they take.
 * Above the last harmonic that is tried, only gross noise counts. */
static AnalysisStatus impurity(Series s, Wave mode, int divisor, double *scratch, double *share)
{
    const Series rest = {s.t, scratch, s.n};
    double explained = mode.explained;
    wave_subtract(s, mode, scratch);
    for (int k = 1; k <= HARMONICS * divisor; k++) {
        const double frequency = k * mode.frequency / divisor;
        if (k != divisor && frequency < series_nyquist(s)) {
            const Wave harmonic = wave_fit(rest, frequency, 0);
            wave_subtract(rest, harmonic, scratch);
            explained += harmonic.explained;
        }
    }

    Spectrum spectrum;
    const AnalysisStatus status = spectrum_compute(rest, &spectrum);
    if (status != ANALYSIS_OK)
        return status;
    double in_band = 0;
    for (size_t k = 0; k < spectrum.n; k++)
        if ((double)k * spectrum.spacing < (HARMONICS + 0.5) * mode.frequency)
            in_band += 0.5 * spectrum.amplitude[k] * spectrum.amplitude[k];
    in_band *= spectrum.spacing * series_span(s) / 1.5; /* a Hann window is 1.5 bins wide */
    free(spectrum.amplitude);

    *share = fmax(in_band, IMPURITY * wave_fit(rest, 0, 0).residual) / explained;
    return ANALYSIS_OK;
}

static AnalysisStatus test_repetition(Series s, Wave mode, double *scratch, bool *repeats)
{
    const double periods = mode.frequency * series_span(s);
    double share = INFINITY;
    AnalysisStatus status = impurity(s, mode, 1, scratch, &share);
    *repeats = share < IMPURITY;
    for (int divisor = 2; divisor <= MAX_SUBHARMONIC && periods >= MIN_REPEATS * divisor; divisor++)
        if (status == ANALYSIS_OK && !*repeats) {
            status = impurity(s, mode, divisor, scratch, &share);
            *repeats = share < SUBHARMONIC_IMPURITY;
        }
    return status;
}

/* Does the envelope change by more than the fraction `change` over the span, and by more than
 * `errors` standard errors? */
static bool drifts(Series s, Envelope e, double change, double errors)
{
    return fabs(e.growth) * series_span(s) > change && fabs(e.growth) > errors * e.error;
}

static bool has_trend(Series s, Envelope e, bool repeats)
{
    if (!repeats)
        return swells_or_fades(s) || drifts(s, e, 0.4, 5) ||
               (e.monotony > 0.8 && e.roughness < 0.2 && drifts(s, e, 0.1, 3));

    /* The smaller a trend, the surer it must be.  A decay may lead to rest, so less is allowed. */
    return drifts(s, e, 0.1, 1) || drifts(s, e, 0.03, 3) ||
           (e.growth < 0 && (drifts(s, e, 0.01, 4) || drifts(s, e, 0.001, 20)));
}

static AnalysisStatus classify(Series s, double threshold, double *scratch, Regime *regime)
{
    Wave mode;
    Envelope envelope;
    AnalysisStatus status = dominant_mode(s, &mode);
    if (status == ANALYSIS_OK)
        status = envelope_fit(s, mode, &envelope);
    if (status == ANALYSIS_NO_MEMORY)
        return status;

    if (part_amplitude(s, PARTS - 1) <= threshold) {
        const bool growing = status == ANALYSIS_OK && envelope.growth > 0 &&
                             drifts(s, envelope, 0.1, 5) &&
                             (envelope.roughness < 0.2 || swells_or_fades(s));
        *regime = growing ? REGIME_UNSETTLED : REGIME_STABLE;
        return ANALYSIS_OK;
    }
    if (status != ANALYSIS_OK || mode.frequency * series_span(s) < MIN_PERIODS - 0.1) {
        /* Chaos can have most of its variance in slow modes, but it keeps turning. */
        const bool erratic = count_turns(s) >= 3 * MIN_PERIODS && !swells_or_fades(s) &&
                             mode.explained < 3 * mode.residual;
        *regime = erratic ? REGIME_CHAOTIC : REGIME_UNSETTLED;
        return ANALYSIS_OK;
    }
    bool repeats;
    status = test_repetition(s, mode, scratch, &repeats);
    *regime = has_trend(s, envelope, repeats) ? REGIME_UNSETTLED
              : repeats                       ? REGIME_PERIODIC
                                              : REGIME_CHAOTIC;
    return status;
}

AnalysisStatus regime_classify(Series s, double threshold, Regime *regime)
{
    double *scratch = malloc(s.n * sizeof *scratch);
    if (!scratch)
        return ANALYSIS_NO_MEMORY;
    const AnalysisStatus status = classify(s, threshold, scratch, regime);
    free(scratch);
    return status;
}
