/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The transforms of src/linear/fft.c and transform.c, against FFTW's. */

#include "tests.h"
#include "unit.h"

#include "grid/memory.h"
#include "linear/transform.h"

#include <fftw3.h>
#include <stdlib.h>

/* Every length up to SHORT is tried, and then these: each radix with code of its own, squared; the
 * largest without; primes that are left to FFTW; and lengths that outgrow the cache. */
enum { SHORT = 40, LONGEST = 2 * 2 * 3 * 199 };
static const ptrdiff_t LONG[] = {49,  64,  121, 169,  289,  361,    199,
                                 211, 422, 512, 1620, 1824, LONGEST};
enum { LENGTHS = SHORT - 1 + LENGTH(LONG) };

static ptrdiff_t nth_length(ptrdiff_t k)
{
    return k < SHORT - 1 ? k + 2 : LONG[k - (SHORT - 1)];
}

/* Z[k] = sum over m of z[m] exp(-2 pi i m k / n), in each lane.  Errors here and below are relative
 * to sqrt(n), the size of such a sum. */
static double fourier_error(ptrdiff_t n)
{
    struct fft *fft = fft_create(n);
    struct complex_vec *z = aligned_zeros((size_t)n, sizeof *z);
    fftw_complex *plain = fftw_alloc_complex((size_t)(n * LANES));
    require(fft && z && plain);
    fftw_plan plan = fftw_plan_many_dft(1, (int[]){(int)n}, LANES, plain, NULL, 1, (int)n, plain,
                                        NULL, 1, (int)n, FFTW_FORWARD, FFTW_ESTIMATE);
    for (int lane = 0; lane < LANES; lane++)
        for (ptrdiff_t m = 0; m < n; m++) {
            z[m].re[lane] = plain[lane * n + m][0] = noise();
            z[m].im[lane] = plain[lane * n + m][1] = noise();
        }
    fft_run(fft, z);
    fftw_execute(plan);
    double error = 0;
    for (int lane = 0; lane < LANES; lane++)
        for (ptrdiff_t k = 0; k < n; k++) {
            error = worse(error, z[fft_place(fft, k)].re[lane] - plain[lane * n + k][0]);
            error = worse(error, z[fft_place(fft, k)].im[lane] - plain[lane * n + k][1]);
        }
    fftw_destroy_plan(plan);
    fftw_free(plain);
    free(z);
    fft_free(fft);
    return error / sqrt((double)n);
}

/* The modes V[j][k] of the second difference on a row of n cells, where x is the distance of point
 * j from the low end, in cells, and y its distance from the high end:
 *
 *     periodic               cos(2 pi k j / n) + sin(2 pi k j / n)
 *     Neumann, Neumann       cos(pi k x / n)
 *     Dirichlet, Dirichlet   sin(pi (n - k) x / n) on cells, and sin(pi (k + 1) x / n) on nodes
 *     Neumann, Dirichlet     cos(pi (k + 1/2) x / n)
 *     Dirichlet, Neumann     cos(pi (k + 1/2) y / n)
 *
 * TO_MODES sums V[j][k] a[j] over j, and TO_POINTS sums V[j][k] a[k] over k.  Each is one of FFTW's
 * real transforms, of the points that are not held at zero. */
static const struct family {
    const char *name;
    enum location location;
    enum condition low, high;
    fftw_r2r_kind kind[DIRECTIONS];
} FAMILIES[] = {
    {"periodic cells", CELLS, WRAPPED, WRAPPED, {FFTW_DHT, FFTW_DHT}},
    {"Neumann cells", CELLS, NEUMANN, NEUMANN, {FFTW_REDFT10, FFTW_REDFT01}},
    {"Dirichlet cells", CELLS, DIRICHLET, DIRICHLET, {FFTW_RODFT10, FFTW_RODFT01}},
    {"Neumann-Dirichlet cells", CELLS, NEUMANN, DIRICHLET, {FFTW_REDFT11, FFTW_REDFT11}},
    {"Dirichlet-Neumann cells", CELLS, DIRICHLET, NEUMANN, {FFTW_REDFT11, FFTW_REDFT11}},
    {"periodic nodes", NODES, WRAPPED, WRAPPED, {FFTW_DHT, FFTW_DHT}},
    {"Neumann nodes", NODES, NEUMANN, NEUMANN, {FFTW_REDFT00, FFTW_REDFT00}},
    {"Dirichlet nodes", NODES, DIRICHLET, DIRICHLET, {FFTW_RODFT00, FFTW_RODFT00}},
    {"Neumann-Dirichlet nodes", NODES, NEUMANN, DIRICHLET, {FFTW_REDFT01, FFTW_REDFT10}},
    {"Dirichlet-Neumann nodes", NODES, DIRICHLET, NEUMANN, {FFTW_REDFT01, FFTW_REDFT10}}};

/* Where entry K of FFTW's array is in a row of points, and in a row of modes. */
static ptrdiff_t point_place(const struct family *f, const struct transform *t, ptrdiff_t k)
{
    if (f->low == DIRICHLET && f->high == NEUMANN)
        return t->points - 1 - k;
    return f->low == DIRICHLET && f->location == NODES ? k + 1 : k;
}

static ptrdiff_t mode_place(const struct family *f, const struct transform *t, ptrdiff_t k)
{
    const bool sines = f->low == DIRICHLET && f->high == DIRICHLET;
    return sines && f->location == CELLS ? t->modes - 1 - k : k;
}

/* How many times FFTW counts entry K of COUNT: twice, unless it is its own mirror image. */
static double multiplicity(fftw_r2r_kind kind, ptrdiff_t k, ptrdiff_t count)
{
    const bool first = k == 0 && (kind == FFTW_REDFT00 || kind == FFTW_REDFT01);
    const bool last = k == count - 1 && (kind == FFTW_REDFT00 || kind == FFTW_RODFT01);
    return kind == FFTW_DHT || first || last ? 1 : 2;
}

/* Transforms COUNT rows of N cells.  What is not an input is NaN, and must come out as zero. */
static double transform_error(const struct family *f, enum direction direction, ptrdiff_t n,
                              ptrdiff_t count)
{
    struct transform t = {0};
    require(transform_create(&t, f->location, f->low, f->high, n));
    double *scratch = aligned_zeros(transform_scratch(n), sizeof(double));
    double *tuned = aligned_zeros((size_t)(count * t.width), sizeof(double));
    double *expected = aligned_zeros((size_t)(count * t.width), sizeof(double));
    double *plain = fftw_alloc_real((size_t)t.modes);
    require(scratch && tuned && expected && plain);
    const fftw_r2r_kind kind = f->kind[direction];
    fftw_plan plan = fftw_plan_r2r_1d((int)t.modes, plain, plain, kind, FFTW_ESTIMATE);

    double *rows[BATCH];
    for (ptrdiff_t r = 0; r < count; r++) {
        rows[r] = tuned + r * t.width;
        for (ptrdiff_t k = 0; k < t.width; k++)
            rows[r][k] = NAN;
        for (ptrdiff_t k = 0; k < t.modes; k++) {
            const ptrdiff_t from = (direction == TO_MODES ? point_place : mode_place)(f, &t, k);
            rows[r][from] = noise();
            plain[k] = rows[r][from] / multiplicity(kind, k, t.modes);
        }
        fftw_execute(plan);
        for (ptrdiff_t k = 0; k < t.modes; k++) {
            const ptrdiff_t to = (direction == TO_MODES ? mode_place : point_place)(f, &t, k);
            expected[r * t.width + to] = plain[k];
        }
    }
    transform_rows(&t, direction, rows, count, scratch);
    double error = 0;
    for (ptrdiff_t k = 0; k < count * t.width; k++)
        error = worse(error, tuned[k] - expected[k]);

    fftw_destroy_plan(plan);
    fftw_free(plain);
    free(expected);
    free(tuned);
    free(scratch);
    transform_free(&t);
    return error / sqrt((double)n);
}

void test_transforms(void)
{
    double error = 0;
    for (ptrdiff_t k = 0; k < LENGTHS; k++)
        error = worse(error, fourier_error(nth_length(k)));
    check(error, 1e-14, "Fourier transform");

    for (const struct family *f = FAMILIES; f < FAMILIES + LENGTH(FAMILIES); f++)
        for (enum direction direction = TO_MODES; direction < DIRECTIONS; direction++) {
            /* On nodes between like ends, a mode is divided by a cosine as small as 1 / n. */
            const bool divided = f->location == NODES && f->low == f->high && f->low != WRAPPED;
            error = 0;
            for (ptrdiff_t k = 0; k < LENGTHS; k++) {
                const ptrdiff_t n = nth_length(k);
                error = worse(error, transform_error(f, direction, n, 1 + k % BATCH) /
                                         (divided ? (double)n : 1));
            }
            check(error, 1e-14, "%s, to %s", f->name, direction == TO_MODES ? "modes" : "points");
        }
}
