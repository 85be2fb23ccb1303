/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The matrix pencil method.
 *
 * At even times a sum of modes is y[k] = sum of c z^k.  Each row of the Hankel matrix
 * H[i][j] = y[i + j] is then a combination of the vectors (1, z, z^2, ...), and so are its leading
 * right singular vectors V.  A shift by one place multiplies each such vector by its z, so the z
 * are the eigenvalues of the matrix that takes V without its last row to V without its first.
 * The c follow by least squares.  Nothing is guessed, and modes need not be a Fourier bin apart.
 *
 * A measured signal is not exactly such a sum, and too many terms split a mode into several that
 * mean nothing.  So each number of terms is also tried without the first quarter of the signal, and
 * without the last.  The number is taken that leaves least unexplained, where a mode counts as
 * unexplained in so far as it moves.  That movement also gives its error. */

#include "analysis/pencil.h"

#include "analysis/spectrum.h"

#include <complex.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_interp.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_POINTS = 240, MAX_COLUMNS = 80, MAX_TERMS = PENCIL_MAX_MODES + 1 };
enum { WHOLE, EARLY, LATE, STRETCHES };

/* A singular value, or a peak of the spectrum, is signal if it is so many times the median one. */
static const double ABOVE_NOISE = 5;

/* Shares of the strongest mode: one that the even times must follow, and one that is reported. */
static const double FOLLOWED = 0.01, REPORTED = 1e-4;

/* Means of `block` values at even times, which are `step` apart.  A mean is linear and the same at
 * all times, so it changes no mode's z, while it weakens noise and what is too fast to follow. */
typedef struct {
    double *y;
    size_t n, block;
    double step;
} Even;

/* The longest block that leaves four points in a period of every mode that matters. */
static AnalysisStatus choose_block(Series s, size_t *block)
{
    Spectrum spectrum;
    const AnalysisStatus status = spectrum_compute(s, &spectrum);
    if (status != ANALYSIS_OK)
        return status;
    double *sorted = malloc(spectrum.n * sizeof *sorted);
    if (!sorted) {
        free(spectrum.amplitude);
        return ANALYSIS_NO_MEMORY;
    }
    memcpy(sorted, spectrum.amplitude, spectrum.n * sizeof *sorted);
    const double level = fmax(FOLLOWED * gsl_stats_max(sorted, 1, spectrum.n),
                              ABOVE_NOISE * gsl_stats_median(sorted, 1, spectrum.n));
    size_t fastest = spectrum.n - 1;
    while (fastest > 0 && spectrum.amplitude[fastest] <= level)
        fastest--;
    free(sorted);
    free(spectrum.amplitude);
    const double points = 4 * (double)fastest * spectrum.spacing * series_span(s);
    *block = (size_t)fmax(1, (double)s.n / fmax(points, LEAST_POINTS));
    return ANALYSIS_OK;
}

static AnalysisStatus resample(Series s, size_t block, Even *even)
{
    const double step = series_span(s) / (double)(s.n - 1);
    *even = (Even){calloc(s.n / block, sizeof *even->y), s.n / block, block, step};
    gsl_interp *spline = gsl_interp_alloc(gsl_interp_cspline, s.n);
    const bool made = even->y && spline && gsl_interp_init(spline, s.t, s.y, s.n) == GSL_SUCCESS;
    gsl_interp_accel cursor = {0};
    for (size_t i = 0; made && i < even->n * block; i++) {
        const double t = fmin(s.t[0] + (double)i * step, s.t[s.n - 1]);
        even->y[i / block] += gsl_interp_eval(spline, s.t, s.y, t, &cursor) / (double)block;
    }
    gsl_interp_free(spline);
    return made ? ANALYSIS_OK : ANALYSIS_NO_MEMORY;
}

/* Overwrites b with the x that minimises |a x - b|, in its first places, and destroys a. */
static void solve_least_squares(gsl_matrix *a, gsl_matrix *b)
{
    double factors[MAX_TERMS];
    gsl_vector_view tau = gsl_vector_view_array(factors, a->size2);
    gsl_linalg_QR_decomp(a, &tau.vector);
    gsl_linalg_QR_QTmat(a, &tau.vector, b);
    gsl_matrix_view r = gsl_matrix_submatrix(a, 0, 0, a->size2, a->size2);
    for (size_t j = 0; j < b->size2; j++) {
        gsl_vector_view x = gsl_matrix_subcolumn(b, j, 0, a->size2);
        gsl_linalg_R_svx(&r.matrix, &x.vector);
    }
}

/* The right singular vectors of a Hankel matrix, of which the first `rank` are signal. */
typedef struct {
    gsl_matrix *v;
    size_t rank;
} Space;

/* Each column has its mean taken out, which removes a constant and no other mode. */
static AnalysisStatus find_space(const double *y, size_t n, Space *space)
{
    const size_t columns = GSL_MIN(n / 2, MAX_COLUMNS), rows = n - columns + 1;
    gsl_matrix *hankel = gsl_matrix_alloc(rows, columns);
    *space = (Space){gsl_matrix_alloc(columns, columns), 0};
    if (!hankel || !space->v) {
        gsl_matrix_free(hankel);
        return ANALYSIS_NO_MEMORY;
    }
    for (size_t j = 0; j < columns; j++) {
        const double mean = gsl_stats_mean(y + j, 1, rows);
        for (size_t i = 0; i < rows; i++)
            gsl_matrix_set(hankel, i, j, y[i + j] - mean);
    }
    double singular[MAX_COLUMNS], scratch[MAX_COLUMNS];
    gsl_vector_view values = gsl_vector_view_array(singular, columns);
    gsl_vector_view work = gsl_vector_view_array(scratch, columns);
    if (gsl_linalg_SV_decomp(hankel, space->v, &values.vector, &work.vector) == GSL_SUCCESS) {
        const double round_off = 1e-13 * (singular[0] + (double)n * fabs(y[0]));
        const double least = fmax(ABOVE_NOISE * singular[columns / 2], round_off);
        while (space->rank < PENCIL_MAX_MODES && singular[space->rank] > least)
            space->rank++;
    }
    gsl_matrix_free(hankel);
    return ANALYSIS_OK;
}

/* One z of each conjugate pair. */
typedef struct {
    double complex z[PENCIL_MAX_MODES];
    size_t n;
} Roots;

/* The roots that up to `terms` vectors of the space hold. */
static AnalysisStatus find_roots(Space space, size_t terms, Roots *roots)
{
    const size_t rank = GSL_MIN(terms, space.rank), length = space.v->size1 - 1;
    roots->n = 0;
    if (rank == 0)
        return ANALYSIS_OK;
    double rows[2][MAX_COLUMNS * PENCIL_MAX_MODES], parts[PENCIL_MAX_MODES][2];
    gsl_matrix_view shifted[2];
    for (size_t by = 0; by < 2; by++) {
        const gsl_matrix_view source = gsl_matrix_submatrix(space.v, by, 0, length, rank);
        shifted[by] = gsl_matrix_view_array(rows[by], length, rank);
        gsl_matrix_memcpy(&shifted[by].matrix, &source.matrix);
    }
    solve_least_squares(&shifted[0].matrix, &shifted[1].matrix);

    gsl_eigen_nonsymm_workspace *work = gsl_eigen_nonsymm_alloc(rank);
    if (!work)
        return ANALYSIS_NO_MEMORY;
    gsl_matrix_view shift = gsl_matrix_submatrix(&shifted[1].matrix, 0, 0, rank, rank);
    gsl_vector_complex_view values = gsl_vector_complex_view_array(&parts[0][0], rank);
    if (gsl_eigen_nonsymm(&shift.matrix, &values.vector, work) == GSL_SUCCESS)
        for (size_t k = 0; k < rank; k++)
            if (parts[k][1] > 0 || (parts[k][1] == 0 && parts[k][0] > 0))
                roots->z[roots->n++] = parts[k][0] + I * parts[k][1];
    gsl_eigen_nonsymm_free(work);
    return ANALYSIS_OK;
}

/* z^k, scaled so that it is nowhere above 1. */
static double complex power(Even even, double complex z, size_t k)
{
    return cexp(clog(z) * ((double)k - (cabs(z) > 1 ? (double)(even.n - 1) : 0)));
}

/* The mode whose means are the real part of c power(z, k). */
static Mode mode_of(Even even, double complex z, double complex c)
{
    const double complex per_step = clog(z) / (double)even.block;
    double complex gain = 0;
    for (size_t i = 0; i < even.block; i++)
        gain += cexp(per_step * (double)i) / (double)even.block;
    double square = 0;
    for (size_t k = 0; k < even.n; k++)
        square += gsl_pow_2(creal(c * power(even, z, k))) / (double)even.n;
    return (Mode){.frequency = cimag(per_step) / (2 * M_PI * even.step),
                  .growth = creal(per_step) / even.step,
                  .amplitude = cabs(c * power(even, z, 0) / gain),
                  .size = sqrt(square)};
}

/* Fits a constant and a mode for each root.  Stores the mean square that they leave in *misfit. */
static AnalysisStatus fit_amplitudes(Even even, const Roots *roots, Mode *modes, double *misfit)
{
    const double complex *z = roots->z;
    size_t column[MAX_TERMS] = {1}; /* of each root's real part; any imaginary one follows it */
    for (size_t m = 0; m < roots->n; m++)
        column[m + 1] = column[m] + (cimag(z[m]) > 0 ? 2 : 1);
    const size_t count = column[roots->n];
    gsl_matrix *system = gsl_matrix_alloc(even.n, count + 1);
    if (!system)
        return ANALYSIS_NO_MEMORY;
    for (size_t k = 0; k < even.n; k++) {
        double *row = gsl_matrix_ptr(system, k, 0);
        row[0] = 1;
        for (size_t m = 0; m < roots->n; m++) {
            const double complex term = power(even, z[m], k);
            row[column[m]] = creal(term);
            if (cimag(z[m]) > 0)
                row[column[m] + 1] = cimag(term);
        }
        row[count] = even.y[k];
    }
    gsl_matrix_view terms = gsl_matrix_submatrix(system, 0, 0, even.n, count);
    gsl_matrix_view solution = gsl_matrix_submatrix(system, 0, count, even.n, 1);
    solve_least_squares(&terms.matrix, &solution.matrix);

    for (size_t m = 0; m < roots->n; m++) {
        const double cosine = gsl_matrix_get(system, column[m], count);
        const double sine = cimag(z[m]) > 0 ? gsl_matrix_get(system, column[m] + 1, count) : 0;
        modes[m] = mode_of(even, z[m], cosine - I * sine);
    }
    *misfit = 0;
    for (size_t k = count; k < even.n; k++)
        *misfit += gsl_pow_2(gsl_matrix_get(system, k, count)) / (double)even.n;
    gsl_matrix_free(system);
    return ANALYSIS_OK;
}

/* The change of log z that leads to the nearest of the other roots, or else to a constant. */
static double complex movement(double complex z, const Roots *others)
{
    double complex least = clog(1 / z);
    for (size_t m = 0; m < others->n; m++)
        if (m == 0 || cabs(clog(others->z[m] / z)) < cabs(least))
            least = clog(others->z[m] / z);
    return least;
}

/* The modes of so many terms, and the mean square that they leave unexplained. */
static AnalysisStatus try_terms(Even even, const Space spaces[STRETCHES], size_t terms,
                                Modes *modes, double *unexplained)
{
    Roots roots[STRETCHES];
    Mode found[PENCIL_MAX_MODES];
    AnalysisStatus status = ANALYSIS_OK;
    for (size_t k = 0; k < STRETCHES && status == ANALYSIS_OK; k++)
        status = find_roots(spaces[k], terms, &roots[k]);
    if (status == ANALYSIS_OK)
        status = fit_amplitudes(even, &roots[WHOLE], found, unexplained);
    if (status != ANALYSIS_OK)
        return status;

    double strongest = 0;
    for (size_t m = 0; m < roots[WHOLE].n; m++)
        strongest = fmax(strongest, found[m].size);
    modes->n = 0;
    for (size_t m = 0; m < roots[WHOLE].n; m++) {
        const double complex z = roots[WHOLE].z[m];
        const double complex early = movement(z, &roots[EARLY]), late = movement(z, &roots[LATE]);

        /* The share by which the mode changes with its root, over the time for which it lasts. */
        const double life = fmin(0.3 * (double)even.n, 1 / fabs(log(cabs(z))));
        const double doubt = fmin(1, life * fmax(cabs(early), cabs(late)));
        *unexplained += gsl_pow_2(doubt * found[m].size);
        found[m].error =
            2 * fmax(fabs(creal(early)), fabs(creal(late))) / (even.step * (double)even.block);
        if (found[m].size == strongest || (doubt < 0.5 && found[m].size > REPORTED * strongest))
            modes->mode[modes->n++] = found[m];
    }
    return ANALYSIS_OK;
}

static AnalysisStatus choose_modes(Even even, Modes *modes)
{
    const size_t quarter = even.n / 4;
    const size_t first[STRETCHES] = {[LATE] = quarter};
    Space spaces[STRETCHES] = {{0}};
    AnalysisStatus status = ANALYSIS_OK;
    for (size_t k = 0; k < STRETCHES && status == ANALYSIS_OK; k++)
        status = find_space(even.y + first[k], k == WHOLE ? even.n : even.n - quarter, &spaces[k]);

    double least = INFINITY;
    for (size_t terms = 1; terms <= spaces[WHOLE].rank && status == ANALYSIS_OK; terms++) {
        Modes trial;
        double unexplained;
        status = try_terms(even, spaces, terms, &trial, &unexplained);
        if (status == ANALYSIS_OK && unexplained < least) {
            least = unexplained;
            *modes = trial;
        }
    }
    for (size_t k = 0; k < STRETCHES; k++)
        gsl_matrix_free(spaces[k].v);
    return status;
}

AnalysisStatus pencil_modes(Series s, Modes *modes)
{
    Even even = {0};
    size_t block = 1;
    modes->n = 0;
    AnalysisStatus status = choose_block(s, &block);
    if (status == ANALYSIS_OK)
        status = resample(s, block, &even);
    if (status == ANALYSIS_OK)
        status = choose_modes(even, modes);
    free(even.y);
    return status;
}
