/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The regimes of a flag, told from the trace of its tip.
 *
 *   stable         it ends below the threshold, and is not growing;
 *   unsettled      it has a trend, or under four periods;
 *   periodic       the multiples of one frequency account for nearly all of it;
 *   quasiperiodic  the combinations of two do;
 *   chaotic        neither do, and it is long enough for that to mean something;
 *   too short      none of these can be said.
 *
 * Lines that lie close enough together account for anything.  So a fit proves something only if
 * the record resolves its lines well, and one that fits without that leaves the question open. */

#include "analysis/regime.h"

#include "analysis/envelope.h"
#include "analysis/lines.h"
#include "analysis/spectrum.h"

#include <math.h>
#include <stdlib.h>

enum { MIN_PERIODS = 4, CHAOS_PERIODS = 16, PARTS = 4, MAX_SWINGS = 8, MAX_ORDER = 6 };

/* Fourier bins from one line to the next: those that make a fit proof, and those that it needs to
 * be worth trying.  For the multiples of one frequency, this is the number of repeats. */
enum { SURE_SPACING = 6, SURE_TORUS_SPACING = 5, LEAST_SPACING = 2 };

/* The share of the variance that a periodic signal may have away from its harmonics.  It is
 * stricter for closer lines, which would soak up some of a broad spectrum. */
static const double IMPURITY = 0.03, CLOSE_IMPURITY = 0.005;

/* Lines with under this share of the variance are taken for blemishes. */
static const double NEGLIGIBLE = 1e-4;

/* Two waves keep in step if they slip by under so many cycles in the whole record. */
static const double LOCKED = 0.05, NEARLY_LOCKED = 0.25;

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

/* A signal under study.  The first failure stays in `status`, and what follows it means nothing. */
typedef struct {
    Series s;
    Wave mode;      /* the dominant one */
    double periods; /* of that mode */
    double *rest;   /* what the latest fit left */
    AnalysisStatus status;
} Study;

static bool note(Study *study, AnalysisStatus status)
{
    if (status == ANALYSIS_NO_MEMORY)
        study->status = status;
    return status == ANALYSIS_OK;
}

static Series rest_of(const Study *study)
{
    return (Series){study->s.t, study->rest, study->s.n};
}

/* The share that the multiples of the mode's frequency over `swings` leave. */
static double comb_impurity(Study *study, int swings)
{
    double share = INFINITY;
    note(study, comb_fit(study->s, study->mode, swings, study->rest, &share));
    return share;
}

/* The strongest wave that the mode's harmonics leave in study->rest. */
static Wave second_mode(Study *study)
{
    Wave second = {0};
    comb_impurity(study, 1);
    note(study, dominant_mode(rest_of(study), &second));
    return second;
}

/* Does `wave` keep in step, to so many cycles, with a period of so many swings? */
static bool in_step(const Study *study, Wave wave, int swings, double cycles)
{
    const double multiple = swings * wave.frequency / study->mode.frequency;
    return fabs(multiple - round(multiple)) * study->periods / swings < cycles;
}

/* The swings after which the signal repeats, or 0 if it does not do so `repeats` times. */
static int count_swings(Study *study, Wave second, int repeats)
{
    const bool strong_second = second.explained > IMPURITY * study->mode.explained;
    int found = 0;
    double left = INFINITY;
    for (int swings = 1; swings <= MAX_SWINGS && left > NEGLIGIBLE; swings++) {
        if (swings > 1 && study->periods < repeats * swings)
            break;
        const double slip = swings > 1 ? LOCKED : NEARLY_LOCKED;
        if ((found && swings % found != 0) ||
            (strong_second && !in_step(study, second, swings, slip)))
            continue;
        /* A longer period than one that fits must account for most of what that one leaves. */
        const double share = comb_impurity(study, swings);
        if (share < (found ? 0.1 * left : swings == 1 ? IMPURITY : CLOSE_IMPURITY)) {
            found = swings;
            left = share;
        }
    }
    return found;
}

/* Does the wave change by under a tenth, beyond three standard errors of white noise? */
static bool is_steady(Series s, Wave w)
{
    const double error = 5.3 * sqrt(w.residual / (w.explained * (double)s.n));
    return fabs(w.growth) * series_span(s) < 0.1 + 3 * error;
}

/* What a signal is for now if no steady torus fits it; it may yet prove to have a trend. */
static const Regime NO_TORUS = REGIME_CHAOTIC;

/* The regime of a signal that `torus` fits, with sidebands up to this order. */
static Regime torus_regime(const Study *study, Torus torus, int order)
{
    if (study->periods < SURE_TORUS_SPACING * (2 * order + 1))
        return REGIME_TOO_SHORT;

    if (!is_steady(study->s, torus.first) || !is_steady(study->s, torus.second))
        return NO_TORUS;

    /* The two frequencies must be seen to slip against every simple ratio. */
    for (int swings = 1; swings <= MAX_SWINGS; swings++)
        if (in_step(study, torus.second, swings, swings == 1 ? LEAST_SPACING : LOCKED))
            return REGIME_TOO_SHORT;
    return REGIME_QUASIPERIODIC;
}

/* Tries sidebands of ever higher order, while each helps. */
static Regime try_torus(Study *study, Wave second)
{
    Torus torus = {.first = study->mode, .second = second};
    double before = INFINITY, share = INFINITY;
    for (int order = 1; order <= MAX_ORDER && share <= 0.7 * before; order++) {
        if (order > 1 && study->periods < LEAST_SPACING * (2 * order + 1))
            break;
        before = share;
        if (!note(study, torus_fit(study->s, order, &torus, study->rest, &share)))
            break;
        if (share < CLOSE_IMPURITY)
            return torus_regime(study, torus, order);
    }
    return NO_TORUS;
}

/* Is what the harmonics leave mostly one wave, `second`, that clearly grows or decays? */
static bool comes_or_goes(Study *study, Wave second)
{
    Envelope e;
    comb_impurity(study, 1);
    return note(study, envelope_fit(rest_of(study), second, &e)) && e.roughness < 0.2 &&
           e.monotony > 0.8 && drifts(study->s, e, 0.1, 10);
}

/* Might a longer record show lines?  It might if this one has few swings, or has repeated itself a
 * few times, or is only modulated too slowly to be resolved. */
static bool may_be_regular(Study *study, Wave second, double swings)
{
    if (swings < CHAOS_PERIODS || count_swings(study, second, LEAST_SPACING) > 0)
        return true;
    double near = 0;
    comb_impurity(study, 1);
    note(study, share_near_harmonics(rest_of(study), study->mode.frequency, 3, &near));
    return study->periods >= CHAOS_PERIODS && near > 0.95;
}

static Motion classify(Study *study, double threshold)
{
    const Series s = study->s;
    Envelope envelope;
    const bool has_envelope = note(study, dominant_mode(s, &study->mode)) &&
                              note(study, envelope_fit(s, study->mode, &envelope));
    study->periods = study->mode.frequency * series_span(s);

    if (part_amplitude(s, PARTS - 1) <= threshold) {
        const bool growing = has_envelope && envelope.growth > 0 && drifts(s, envelope, 0.1, 5) &&
                             (envelope.roughness < 0.2 || swells_or_fades(s));
        return (Motion){.regime = growing ? REGIME_UNSETTLED : REGIME_STABLE};
    }

    /* Chaos can have most of its variance in slow modes, but it keeps turning. */
    const bool slow = !has_envelope || study->periods < MIN_PERIODS - 0.1;
    const size_t turns = count_turns(s);
    if (slow && (turns < 3 * MIN_PERIODS || swells_or_fades(s) ||
                 study->mode.explained >= 3 * study->mode.residual))
        return (Motion){.regime = REGIME_UNSETTLED};

    const Wave second = second_mode(study);
    const int swings = slow ? 0 : count_swings(study, second, SURE_SPACING);
    if (swings > 0)
        return (Motion){has_trend(s, envelope, true) ? REGIME_UNSETTLED : REGIME_PERIODIC, swings};
    const Regime regime = try_torus(study, second);
    if (regime == REGIME_QUASIPERIODIC)
        return (Motion){.regime = regime};
    if ((!slow && has_trend(s, envelope, false)) || comes_or_goes(study, second))
        return (Motion){.regime = REGIME_UNSETTLED};
    const bool open = regime == REGIME_TOO_SHORT ||
                      may_be_regular(study, second, fmax(study->periods, 0.5 * (double)turns));
    return (Motion){.regime = open ? REGIME_TOO_SHORT : REGIME_CHAOTIC};
}

AnalysisStatus regime_classify(Series s, double threshold, Motion *motion)
{
    Study study = {.s = s, .rest = malloc(s.n * sizeof *study.rest)};
    if (!study.rest)
        return ANALYSIS_NO_MEMORY;
    *motion = classify(&study, threshold);
    free(study.rest);
    return study.status;
}
