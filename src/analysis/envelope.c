/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Growth rates.
 *
 * The mode's amplitude is fitted in overlapping segments of a few periods, and a line through the
 * logarithms gives the rate.  Only the amplitudes are compared, so a wandering phase does no harm.
 * Segments count for less as the mode sinks into noise.  The fit is repeated with the rate found
 * so far inside each segment, which makes it exact for exp(sigma t) sin(2 pi f t). */

#include "analysis/envelope.h"

#include <float.h>
#include <gsl/gsl_fit.h>
#include <gsl/gsl_math.h>
#include <math.h>

enum { MAX_SEGMENTS = 256, OVERLAP = 4, PASSES = 3 };

/* Segments whose misfit is below this share of their amplitude all count alike. */
static const double CLEAN = 0.1;

/* Bounds the exponent of a fitted envelope, so that its square stays finite. */
static const double MAX_EXPONENT = 256;

/* A whole number of periods where there is room, so that harmonics fall on the window's zeros. */
static double segment_length(Series s, double frequency)
{
    const double span = series_span(s);
    const double periods = fmin(fmax(floor(frequency * span / 4), 2), 6);
    const double enough_samples = SERIES_MIN_SAMPLES / series_nyquist(s);
    return fmin(fmax(periods / frequency, enough_samples), 0.6 * span);
}

static double bounded_growth(Series s, double growth)
{
    return copysign(fmin(fabs(growth), MAX_EXPONENT / series_span(s)), growth);
}

static AnalysisStatus fit_segments(Series s, double frequency, Envelope *envelope)
{
    const double length = segment_length(s, frequency), travel = series_span(s) - length;
    const size_t count = (size_t)fmin(ceil(OVERLAP * travel / length) + 1, MAX_SEGMENTS);
    const double hop = travel / (double)(count - 1);

    double time[MAX_SEGMENTS], level[MAX_SEGMENTS], weight[MAX_SEGMENTS];
    double variation = 0, roughness = 0;
    size_t n = 0;
    for (size_t k = 0; k < count; k++) {
        const double start = s.t[0] + (double)k * hop;
        const Series part = series_between(s, start, start + length);
        if (part.n < SERIES_MIN_SAMPLES || series_span(part) < 0.7 * length)
            continue;
        const Wave w = wave_fit(part, frequency, bounded_growth(part, envelope->growth));
        const double noise = w.residual + gsl_pow_2(1e3 * DBL_EPSILON * w.offset);
        if (!(w.explained > DBL_MIN))
            continue;
        time[n] = part.t[0] - s.t[0] + 0.5 * series_span(part);
        level[n] = log(wave_amplitude(w));
        weight[n] = gsl_pow_2(w.explained / (CLEAN * w.explained + noise));
        variation += n > 0 ? fabs(level[n] - level[n - 1]) : 0;
        roughness += noise / (noise + w.explained);
        n++;
    }
    if (n < 3)
        return ANALYSIS_TOO_FEW_PERIODS;

    double intercept, slope, unused, slope_variance, scatter;
    gsl_fit_wlinear(time, 1, weight, 1, level, 1, n, &intercept, &slope, &unused, &unused,
                    &slope_variance, &scatter);
    if (!isfinite(slope))
        return ANALYSIS_TOO_FEW_PERIODS;

    /* Hann windows are independent once they are half their length apart. */
    const double redundancy = fmax(1, 0.5 * length / hop);
    *envelope =
        (Envelope){.growth = slope,
                   .error = sqrt(redundancy * slope_variance * scatter / (double)(n - 2)),
                   .monotony = variation > 0 ? fabs(level[n - 1] - level[0]) / variation : 0,
                   .roughness = roughness / (double)n};
    return ANALYSIS_OK;
}

/* Fits offset + a exp(sigma t), which must leave under a hundredth of the variance. */
static AnalysisStatus fit_exponential(Series s, Envelope *envelope)
{
    const double span = series_span(s);
    Wave best = {.residual = INFINITY};
    for (int power = -6; ldexp(1, power) < MAX_EXPONENT; power++)
        for (int sign = -1; sign <= 1; sign += 2) {
            const Wave w = wave_fit(s, 0, ldexp(sign, power) / span);
            if (w.residual < best.residual)
                best = w;
        }
    const AnalysisStatus status = wave_tune_growth(s, &best, 0.9 * fabs(best.growth));
    if (status != ANALYSIS_OK)
        return status;
    if (!(best.residual < 0.01 * best.explained))
        return ANALYSIS_TOO_FEW_PERIODS;
    const double misfit = best.residual / best.explained;
    *envelope = (Envelope){best.growth, sqrt(misfit) * (fabs(best.growth) + 1 / span), 1, misfit};
    return ANALYSIS_OK;
}

AnalysisStatus envelope_fit(Series s, Wave mode, Envelope *envelope)
{
    *envelope = (Envelope){0};
    if (mode.frequency == 0)
        return ANALYSIS_OK;
    if (mode.frequency * series_span(s) < 1.9)
        return fit_exponential(s, envelope);

    AnalysisStatus status = fit_segments(s, mode.frequency, envelope);
    for (int pass = 1; pass < PASSES && status == ANALYSIS_OK; pass++) {
        mode.growth = bounded_growth(s, envelope->growth);
        status = wave_tune_frequency(s, &mode, 0.4 / series_span(s));
        if (status == ANALYSIS_OK)
            status = fit_segments(s, mode.frequency, envelope);
    }
    return status;
}
