/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fits of one wave to samples.
 *
 * For a given frequency and growth rate the fit is linear.  It uses the samples where they are,
 * so a sinusoid comes out exact whatever their spacing and wherever it falls between Fourier
 * bins.  Each sample counts for the time that it covers, and a Hann window keeps other modes from
 * leaking in. */

#include "analysis/series.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_interp.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_min.h>
#include <math.h>

enum { OFFSET, SLOPE, COSINE, SINE, TERMS };

double series_span(Series s)
{
    return s.t[s.n - 1] - s.t[0];
}

Series series_between(Series s, double from, double to)
{
    size_t first = gsl_interp_bsearch(s.t, from, 0, s.n);
    size_t end = gsl_interp_bsearch(s.t, to, 0, s.n);
    first += s.t[first] < from;
    end += s.t[end] <= to;
    return (Series){s.t + first, s.y + first, end > first ? end - first : 0};
}

double series_nyquist(Series s)
{
    return 0.5 * (double)(s.n - 1) / series_span(s);
}

double hann(double x)
{
    return 0.5 - 0.5 * cos(2 * M_PI * x);
}

/* The time that sample i stands for.  The samples beside a gap do not stand for all of it. */
static double coverage(Series s, size_t i)
{
    const double between = s.t[i + (i + 1 < s.n)] - s.t[i - (i > 0)];
    return fmin(0.5 * between, 4 * series_span(s) / (double)s.n);
}

static double mean(Series s)
{
    double sum = 0, total = 0;
    for (size_t i = 0; i < s.n; i++) {
        sum += coverage(s, i) * (s.y[i] - s.y[0]);
        total += coverage(s, i);
    }
    return s.y[0] + sum / total;
}

double series_deviation(Series s)
{
    const double centre = mean(s);
    double sum = 0, total = 0;
    for (size_t i = 0; i < s.n; i++) {
        sum += coverage(s, i) * gsl_pow_2(s.y[i] - centre);
        total += coverage(s, i);
    }
    return sqrt(sum / total);
}

static double from_middle(Series s, size_t i)
{
    return s.t[i] - s.t[0] - 0.5 * series_span(s);
}

static void evaluate_terms(double frequency, double growth, double time, double term[TERMS])
{
    const bool line_only = frequency == 0 && growth == 0;
    const double envelope = line_only ? 0 : exp(growth * time);
    term[OFFSET] = 1;
    term[SLOPE] = frequency != 0 || line_only ? time : 0;
    term[COSINE] = envelope * cos(2 * M_PI * frequency * time);
    term[SINE] = envelope * sin(2 * M_PI * frequency * time);
}

Wave wave_fit(Series s, double frequency, double growth)
{
    const double centre = mean(s), span = series_span(s);
    double gram[TERMS][TERMS] = {{0}}, moment[TERMS] = {0}, square = 0;
    for (size_t i = 0; i < s.n; i++) {
        const double weight = coverage(s, i) * hann((s.t[i] - s.t[0]) / span);
        const double y = s.y[i] - centre;
        double term[TERMS];
        evaluate_terms(frequency, growth, from_middle(s, i), term);
        for (size_t a = 0; a < TERMS; a++) {
            for (size_t b = 0; b <= a; b++)
                gram[a][b] += weight * term[a] * term[b];
            moment[a] += weight * term[a] * y;
        }
        square += weight * y * y;
    }
    const double total = gram[OFFSET][OFFSET];

    /* The small ridge gives the coefficient 0 to a term that is absent or redundant. */
    for (size_t a = 0; a < TERMS; a++)
        gram[a][a] = gram[a][a] > 0 ? gram[a][a] * (1 + 1e-12) : 1;
    gsl_matrix_view factor = gsl_matrix_view_array(&gram[0][0], TERMS, TERMS);
    gsl_vector_view solution = gsl_vector_view_array(moment, TERMS);
    if (gsl_linalg_cholesky_decomp1(&factor.matrix) != GSL_SUCCESS)
        return (Wave){frequency, growth, .offset = centre, .residual = square / total};

    /* Half way through the solve, each entry squared is what its term adds to those before. */
    gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, &factor.matrix, &solution.vector);
    const double by_line = gsl_pow_2(moment[OFFSET]) + gsl_pow_2(moment[SLOPE]);
    const double by_wave = gsl_pow_2(moment[COSINE]) + gsl_pow_2(moment[SINE]);
    gsl_blas_dtrsv(CblasLower, CblasTrans, CblasNonUnit, &factor.matrix, &solution.vector);

    return (Wave){.frequency = frequency,
                  .growth = growth,
                  .offset = centre + moment[OFFSET],
                  .slope = moment[SLOPE],
                  .cosine = moment[COSINE],
                  .sine = moment[SINE],
                  .explained = by_wave / total,
                  .residual = fmax(0, square - by_line - by_wave) / total};
}

/* A search along the line from the guess, at x = 0, to the guess plus the reaches, at x = 1. */
typedef struct {
    Series series;
    Wave guess;
    double frequency_reach, growth_reach;
} Search;

static Wave fit_at(const Search *search, double x)
{
    return wave_fit(search->series, search->guess.frequency + x * search->frequency_reach,
                    search->guess.growth + x * search->growth_reach);
}

static double misfit(double x, void *search)
{
    return fit_at(search, x).residual;
}

/* Scans -1 <= x <= 1, then closes in on the best point by Brent's method. */
static AnalysisStatus minimise(Search search, Wave *best)
{
    enum { POINTS = 9, MAX_ITERATIONS = 40 };
    const double step = 2.0 / (POINTS - 1), tolerance = 1e-7;
    double value[POINTS];
    size_t least = 0;
    for (size_t k = 0; k < POINTS; k++) {
        value[k] = misfit((double)k * step - 1, &search);
        if (value[k] < value[least])
            least = k;
    }
    double x = (double)least * step - 1;

    if (least > 0 && least + 1 < POINTS && value[least] < value[least + 1]) {
        gsl_min_fminimizer *brent = gsl_min_fminimizer_alloc(gsl_min_fminimizer_brent);
        if (!brent)
            return ANALYSIS_NO_MEMORY;
        gsl_function function = {misfit, &search};
        int status =
            gsl_min_fminimizer_set_with_values(brent, &function, x, value[least], x - step,
                                               value[least - 1], x + step, value[least + 1]);
        for (int i = 0; status == GSL_SUCCESS && i < MAX_ITERATIONS; i++) {
            status = gsl_min_fminimizer_iterate(brent);
            x = gsl_min_fminimizer_x_minimum(brent);
            if (gsl_min_fminimizer_x_upper(brent) - gsl_min_fminimizer_x_lower(brent) < tolerance)
                break;
        }
        gsl_min_fminimizer_free(brent);
    }
    *best = fit_at(&search, x);
    return ANALYSIS_OK;
}

AnalysisStatus wave_tune_frequency(Series s, Wave *guess, double reach)
{
    return minimise((Search){s, *guess, .frequency_reach = reach}, guess);
}

AnalysisStatus wave_tune_growth(Series s, Wave *guess, double reach)
{
    return minimise((Search){s, *guess, .growth_reach = reach}, guess);
}

double wave_amplitude(Wave w)
{
    return hypot(w.cosine, w.sine);
}

void wave_subtract(Series s, Wave w, double *rest)
{
    for (size_t i = 0; i < s.n; i++) {
        double term[TERMS];
        evaluate_terms(w.frequency, w.growth, from_middle(s, i), term);
        rest[i] = s.y[i] - w.offset - w.slope * term[SLOPE] - w.cosine * term[COSINE] -
                  w.sine * term[SINE];
    }
}
