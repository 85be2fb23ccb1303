/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lines are fitted one at a time and subtracted.  Under a Hann window that is as good as fitting
 * them together, if they are two Fourier bins apart or more. */

#include "analysis/lines.h"

#include "analysis/spectrum.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

enum { HARMONICS = 4, PASSES = 2 };

/* The weight of what lies above the highest line that is tried, so that only gross noise counts. */
static const double OUT_OF_BAND = 0.03;

/* Takes the line at this frequency out of `rest`, and returns its variance. */
static double remove_line(Series s, double frequency, double *rest)
{
    const Series left = {s.t, rest, s.n};
    if (frequency >= series_nyquist(s))
        return 0;
    const Wave line = wave_fit(left, frequency, 0);
    wave_subtract(left, line, rest);
    return line.explained;
}

/* The variance of `rest` up to the frequency `band`, less that of any white noise above it. */
static AnalysisStatus variance_left(Series rest, double band, double *variance)
{
    Spectrum spectrum;
    const AnalysisStatus status = spectrum_compute(rest, &spectrum);
    if (status != ANALYSIS_OK)
        return status;
    const size_t inside = (size_t)fmin(ceil(band / spectrum.spacing), (double)spectrum.n);
    double power = 0;
    for (size_t k = 0; k < inside; k++)
        power += gsl_pow_2(spectrum.amplitude[k]);
    if (4 * inside < 3 * spectrum.n) {
        /* The power of noise is distributed exponentially, so its median is ln 2 of its mean. */
        const double median = gsl_stats_median(spectrum.amplitude + inside, 1, spectrum.n - inside);
        power -= (double)inside * gsl_pow_2(median) / M_LN2;
    }
    free(spectrum.amplitude);

    /* A Hann window is 1.5 bins wide. */
    *variance = fmax(0.5 * power * spectrum.spacing * series_span(rest) / 1.5,
                     OUT_OF_BAND * wave_fit(rest, 0, 0).residual);
    return ANALYSIS_OK;
}

AnalysisStatus comb_fit(Series s, Wave mode, int divisor, double *rest, double *share)
{
    double explained = mode.explained, left = INFINITY;
    wave_subtract(s, mode, rest);
    for (int k = 1; k <= HARMONICS * divisor; k++)
        if (k != divisor)
            explained += remove_line(s, k * mode.frequency / divisor, rest);
    const AnalysisStatus status =
        variance_left((Series){s.t, rest, s.n}, (HARMONICS + 0.5) * mode.frequency, &left);
    *share = left / explained;
    return status;
}

/* Puts `wave`, which was taken out of `rest`, back. */
static void restore(Series s, Wave wave, double *rest)
{
    const Wave opposite = {wave.frequency,         wave.growth,       -wave.offset, -wave.slope,
                           .cosine = -wave.cosine, .sine = -wave.sine};
    wave_subtract((Series){s.t, rest, s.n}, opposite, rest);
}

/* Tunes the frequency of `wave`, which was taken out of `rest`, now that other lines are out. */
static AnalysisStatus retune(Series s, Wave *wave, double *rest)
{
    const Series left = {s.t, rest, s.n};
    restore(s, *wave, rest);
    const AnalysisStatus status = wave_tune_frequency(left, wave, 0.25 / series_span(s));
    wave_subtract(left, *wave, rest);
    return status;
}

/* Gives `wave`, which was taken out of `rest`, its best growth rate.  `rest` ends as it began. */
static AnalysisStatus measure_growth(Series s, Wave *wave, double *rest)
{
    const Series left = {s.t, rest, s.n};
    const Wave steady = *wave;
    restore(s, steady, rest);
    const AnalysisStatus status = wave_tune_growth(left, wave, 2 / series_span(s));
    wave_subtract(left, steady, rest);
    return status;
}

AnalysisStatus torus_fit(Series s, int order, Torus *torus, double *rest, double *share)
{
    const Series left = {s.t, rest, s.n};
    const double band =
        fmax((HARMONICS + 0.5) * torus->first.frequency, (order + 1.5) * torus->second.frequency);
    double explained = 0, variance = INFINITY;
    AnalysisStatus status = ANALYSIS_OK;
    for (int pass = 0; pass < PASSES && status == ANALYSIS_OK; pass++) {
        torus->first = wave_fit(s, torus->first.frequency, 0);
        wave_subtract(s, torus->first, rest);
        torus->second = wave_fit(left, torus->second.frequency, 0);
        wave_subtract(left, torus->second, rest);
        explained = torus->first.explained + torus->second.explained;

        const double f1 = torus->first.frequency, f2 = torus->second.frequency;
        for (int n = 0; n <= order; n++)
            for (int m = n > 0 ? -HARMONICS - n : 2; m <= HARMONICS; m++)
                if (fabs(m * f1 + n * f2) < band && !(n == 1 && m == 0))
                    explained += remove_line(s, fabs(m * f1 + n * f2), rest);
        status = retune(s, &torus->first, rest);
        if (status == ANALYSIS_OK)
            status = retune(s, &torus->second, rest);
    }
    if (status == ANALYSIS_OK)
        status = measure_growth(s, &torus->first, rest);
    if (status == ANALYSIS_OK)
        status = measure_growth(s, &torus->second, rest);
    if (status == ANALYSIS_OK)
        status = variance_left(left, band, &variance);
    *share = variance / explained;
    return status;
}

AnalysisStatus share_near_harmonics(Series s, double frequency, double bins, double *share)
{
    Spectrum spectrum;
    const AnalysisStatus status = spectrum_compute(s, &spectrum);
    if (status != ANALYSIS_OK)
        return status;
    double near = 0, total = 0;
    for (size_t k = 0; k < spectrum.n; k++) {
        const double power = gsl_pow_2(spectrum.amplitude[k]);
        const double distance = fabs(remainder((double)k * spectrum.spacing, frequency));
        near += distance * series_span(s) < bins ? power : 0;
        total += power;
    }
    free(spectrum.amplitude);
    *share = total > 0 ? near / total : 0;
    return ANALYSIS_OK;
}
