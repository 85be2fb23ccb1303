/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The factors of src/linear/envelope.c, on matrices that are made from known ones:
 *
 *     A = L D L^T,
 *
 * with L random in an envelope and 1 on its diagonal.  A has as many negative eigenvalues as D. */

#include "tests.h"
#include "unit.h"

#include "linear/envelope.h"

enum { LARGEST = 8 * WIDEST + 1 };

struct factors {
    ptrdiff_t size;
    ptrdiff_t first[LARGEST]; /* the column in which each row starts */
    double lower[LARGEST][LARGEST], pivots[LARGEST];
};

/* Each row reaches a random distance to the left, of at most BAND.  Its entries there sum to under
 * 1 in magnitude, so L is well conditioned. */
static void choose_factors(struct factors *f, ptrdiff_t size, ptrdiff_t band)
{
    f->size = size;
    for (ptrdiff_t i = 0; i < size; i++) {
        f->first[i] = index_max(i - lround(fabs(noise()) * (double)band), 0);
        for (ptrdiff_t j = 0; j < i; j++)
            f->lower[i][j] = j < f->first[i] ? 0 : 0.9 * noise() / (double)(i - f->first[i]);
        f->lower[i][i] = 1;
        f->pivots[i] = pow(3, noise());
    }
}

static double entry_of(const struct factors *f, ptrdiff_t i, ptrdiff_t j)
{
    double sum = 0;
    for (ptrdiff_t k = 0; k <= index_min(i, j); k++)
        sum += f->lower[i][k] * f->pivots[k] * f->lower[j][k];
    return sum;
}

static void assemble(struct envelope *matrix, const struct factors *f)
{
    require(envelope_start(matrix, (size_t)f->size));
    for (ptrdiff_t i = 0; i < f->size; i++)
        for (ptrdiff_t j = f->first[i]; j < i; j++)
            envelope_reach(matrix, i, j);
    require(envelope_lay_out(matrix));
    for (ptrdiff_t i = 0; i < f->size; i++)
        for (ptrdiff_t j = f->first[i]; j <= i; j++)
            *envelope_entry(matrix, i, j) += entry_of(f, i, j);
}

/* The error of a factored matrix in finding a random solution. */
static double solution_error(const struct envelope *matrix, const struct factors *f)
{
    double x[LARGEST] = {0};
    for (ptrdiff_t i = 0; i < f->size; i++)
        x[i] = noise();
    for (ptrdiff_t i = 0; i < f->size; i++) {
        matrix->vector[i] = 0;
        for (ptrdiff_t j = 0; j < f->size; j++)
            matrix->vector[i] += entry_of(f, i, j) * x[j];
    }
    envelope_solve(matrix);
    double error = 0;
    for (ptrdiff_t i = 0; i < f->size; i++)
        error = worse(error, matrix->vector[i] - x[i]);
    return error;
}

/* The worst error in the pivots, and in two solutions by the same factors. */
static double factor_and_solve(struct envelope *matrix, const struct factors *f)
{
    assemble(matrix, f);
    if (!envelope_factor(matrix))
        return INFINITY;
    double error = 0;
    for (ptrdiff_t i = 0; i < f->size; i++)
        error = worse(error, matrix->pivots[i] - f->pivots[i]);
    for (int k = 0; k < 2; k++)
        error = worse(error, solution_error(matrix, f));
    return error;
}

/* How many matrices are accepted, when each pivot in turn is given a WRONG value. */
static int count_accepted(struct envelope *matrix, ptrdiff_t band, double wrong)
{
    enum { SIZE = 2 * WIDEST + 1 };
    struct factors f;
    int accepted = 0;
    for (ptrdiff_t k = 0; k < SIZE; k++) {
        choose_factors(&f, SIZE, band);
        f.pivots[k] = wrong;
        assemble(matrix, &f);
        accepted += envelope_factor(matrix);
    }
    return accepted;
}

void test_envelope(void)
{
    static const ptrdiff_t bands[] = {0, 1, 3, WIDEST, 2 * WIDEST + 1, 4 * LARGEST};
    static const ptrdiff_t large[] = {LARGEST, LARGEST - 1, LARGEST - 2};
    /* One serves for all, as it does for a solid from step to step. */
    struct envelope matrix = {0};
    check(count_accepted(&matrix, WIDEST, -1e-6), 0, "envelope refuses an indefinite matrix");
    check(count_accepted(&matrix, 0, 0), 0, "envelope refuses a singular matrix");
    check(count_accepted(&matrix, WIDEST, NAN), 0, "envelope refuses a matrix with NaN");
    for (size_t b = 0; b < LENGTH(bands); b++) {
        struct factors f;
        double error = 0;
        for (ptrdiff_t size = 1; size <= 3 * WIDEST + 1; size++) {
            choose_factors(&f, size, bands[b]);
            error = worse(error, factor_and_solve(&matrix, &f));
        }
        for (size_t k = 0; k < LENGTH(large); k++) {
            choose_factors(&f, large[k], bands[b]);
            error = worse(error, factor_and_solve(&matrix, &f));
        }
        check(error, 1e-13, "envelope with rows that reach up to %td columns", bands[b]);
    }
    envelope_free(&matrix);
}
