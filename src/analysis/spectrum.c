/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Spectra by GSL's FFT.
 *
 * The signal, less its straight line, is interpolated onto even times, tapered by a Hann window
 * and padded with zeros.  The peaks of that transform only say where to look: each is then fitted
 * to the samples themselves, so neither the bins nor the interpolation limit the accuracy. */

#include "analysis/spectrum.h"

#include <float.h>
#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_interp.h>
#include <math.h>
#include <stdlib.h>

enum { PADDING = 4, MAX_PEAKS = 5 };

/* Interpolation weakens fast modes, so peaks down to this share of the highest are tried too. */
static const double RIVAL_PEAK = 0.4;

/* Stores s.n tapered values at even times.  Steffen's cubics do not overshoot across a gap. */
static AnalysisStatus resample(Series s, double *even)
{
    double *rest = malloc(s.n * sizeof *rest);
    gsl_interp *cubics = gsl_interp_alloc(gsl_interp_steffen, s.n);
    const bool allocated = rest && cubics;
    if (allocated) {
        gsl_interp_accel cursor = {0};
        wave_subtract(s, wave_fit(s, 0, 0), rest);
        gsl_interp_init(cubics, s.t, rest, s.n);
        for (size_t i = 0; i < s.n; i++) {
            const double x = (double)i / (double)(s.n - 1);
            const double t = fmin(s.t[0] + x * series_span(s), s.t[s.n - 1]);
            even[i] = hann(x) * gsl_interp_eval(cubics, s.t, rest, t, &cursor);
        }
    }
    gsl_interp_free(cubics);
    free(rest);
    return allocated ? ANALYSIS_OK : ANALYSIS_NO_MEMORY;
}

AnalysisStatus spectrum_compute(Series s, Spectrum *spectrum)
{
    size_t length = 1;
    while (length < PADDING * s.n)
        length *= 2;
    double *data = calloc(length, sizeof *data);
    if (!data || resample(s, data) != ANALYSIS_OK) {
        free(data);
        return ANALYSIS_NO_MEMORY;
    }
    gsl_fft_real_radix2_transform(data, 1, length);

    /* Term k has its real part at k and its imaginary part at length - k. */
    const double scale = 4 / (double)(s.n - 1);
    data[0] = 0.5 * scale * fabs(data[0]);
    for (size_t k = 1; k < length / 2; k++)
        data[k] = scale * hypot(data[k], data[length - k]);
    *spectrum = (Spectrum){data, length / 2, 2 * series_nyquist(s) / (double)length};
    return ANALYSIS_OK;
}

/* The index of the highest peak that is lower than `ceiling`, or 0 if there is none. */
static size_t highest_peak(Spectrum spectrum, double ceiling)
{
    const double *a = spectrum.amplitude;
    size_t best = 0;
    for (size_t k = 1; k < spectrum.n; k++) {
        const bool is_peak =
            (k == 1 || a[k] > a[k - 1]) && (k + 1 == spectrum.n || a[k] >= a[k + 1]);
        if (is_peak && a[k] < ceiling && (best == 0 || a[k] > a[best]))
            best = k;
    }
    return best;
}

static double round_off(Series s)
{
    double largest = 0;
    for (size_t i = 0; i < s.n; i++)
        largest = fmax(largest, fabs(s.y[i]));
    return 16 * DBL_EPSILON * largest + 1e-11 * series_deviation(s);
}

AnalysisStatus dominant_mode(Series s, Wave *mode)
{
    Spectrum spectrum;
    AnalysisStatus status = spectrum_compute(s, &spectrum);
    if (status != ANALYSIS_OK)
        return status;

    /* Below one period in the span, or at the Nyquist frequency, the fit is ill-conditioned. */
    const double bin = 1 / series_span(s), reach = 0.5 * bin;
    const double lowest = bin + reach, highest = series_nyquist(s) - 0.25 * bin - reach;

    *mode = wave_fit(s, 0, 0);
    size_t peak = highest_peak(spectrum, INFINITY);
    const double weakest = fmax(RIVAL_PEAK * spectrum.amplitude[peak], round_off(s));
    for (int tried = 0; tried < MAX_PEAKS && status == ANALYSIS_OK; tried++) {
        if (peak == 0 || spectrum.amplitude[peak] <= weakest)
            break;
        Wave rival = {.frequency = fmin(fmax((double)peak * spectrum.spacing, lowest), highest)};
        status = wave_tune_frequency(s, &rival, reach);
        if (rival.explained > mode->explained)
            *mode = rival;
        peak = highest_peak(spectrum, spectrum.amplitude[peak]);
    }
    free(spectrum.amplitude);
    return status;
}
