/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Cooley and Tukey's algorithm, decimating in frequency, in place. */

#include "linear/fft.h"

#include "grid/memory.h"

#include <fftw3.h>
#include <stdlib.h>

enum {
    LARGEST_RADIX = 199, /* a radix costs its square; past this FFTW's prime methods win */
    MOST_PASSES = 32,
    CACHED_LENGTH = 2048 / LANES /* what fits in the first-level cache */
};

/* Splits each sequence of radix * span entries into radix sequences of span entries. */
struct pass {
    ptrdiff_t radix, span;
    const struct factor *roots;    /* exp(2 pi i k / radix) */
    const struct factor *twiddles; /* radix - 1 for each of the span butterflies */
};

struct fft {
    ptrdiff_t length;
    int pass_count;
    struct pass passes[MOST_PASSES];
    struct factor *tables;
    fftw_plan plan; /* used if there are no passes */
};

INLINE struct complex_vec minus(struct complex_vec a, struct complex_vec b)
{
    return (struct complex_vec){a.re - b.re, a.im - b.im};
}

INLINE struct complex_vec times_minus_i(struct complex_vec z)
{
    return (struct complex_vec){z.im, -z.re};
}

INLINE void butterfly4(struct complex_vec z[4])
{
    const struct complex_vec even_sum = plus(z[0], z[2]);
    const struct complex_vec even_difference = minus(z[0], z[2]);
    const struct complex_vec odd_sum = plus(z[1], z[3]);
    const struct complex_vec odd_difference = times_minus_i(minus(z[1], z[3]));
    z[0] = plus(even_sum, odd_sum);
    z[1] = plus(even_difference, odd_difference);
    z[2] = minus(even_sum, odd_sum);
    z[3] = minus(even_difference, odd_difference);
}

INLINE void butterfly8(struct complex_vec z[8])
{
    struct complex_vec even[4] = {z[0], z[2], z[4], z[6]};
    struct complex_vec odd[4] = {z[1], z[3], z[5], z[7]};
    butterfly4(even);
    butterfly4(odd);
    odd[1] = times(odd[1], (struct factor){M_SQRT1_2, -M_SQRT1_2});
    odd[2] = times_minus_i(odd[2]);
    odd[3] = times(odd[3], (struct factor){-M_SQRT1_2, -M_SQRT1_2});
    UNROLL
    for (int k = 0; k < 4; k++) {
        z[k] = plus(even[k], odd[k]);
        z[k + 4] = minus(even[k], odd[k]);
    }
}

/* Outputs k and radix - k share the cosine sum and the sine sum. */
INLINE void odd_butterfly(struct complex_vec *z, ptrdiff_t radix, const struct factor *roots)
{
    struct complex_vec sums[LARGEST_RADIX / 2 + 1];
    struct complex_vec differences[LARGEST_RADIX / 2 + 1];
    const struct complex_vec first = z[0];
    UNROLL
    for (ptrdiff_t m = 1; m <= radix / 2; m++) {
        sums[m] = plus(z[m], z[radix - m]);
        differences[m] = minus(z[m], z[radix - m]);
        z[0] = plus(z[0], sums[m]);
    }
    UNROLL
    for (ptrdiff_t k = 1; k <= radix / 2; k++) {
        struct complex_vec cosines = first;
        struct complex_vec sines = {splat(0), splat(0)};
        ptrdiff_t turn = 0;
        UNROLL
        for (ptrdiff_t m = 1; m <= radix / 2; m++) {
            turn += turn + k < radix ? k : k - radix;
            cosines = plus_multiple(cosines, roots[turn].re, sums[m]);
            sines = plus_multiple(sines, roots[turn].im, differences[m]);
        }
        z[k] = plus(cosines, times_minus_i(sines));
        z[radix - k] = minus(cosines, times_minus_i(sines));
    }
}

INLINE void butterfly(struct complex_vec *z, ptrdiff_t radix, const struct factor *roots)
{
    if (radix == 2) {
        const struct complex_vec first = z[0];
        z[0] = plus(first, z[1]);
        z[1] = minus(first, z[1]);
    } else if (radix == 4) {
        butterfly4(z);
    } else if (radix == 8) {
        butterfly8(z);
    } else {
        odd_butterfly(z, radix, roots);
    }
}

/* WORK has room for RADIX entries, and lives in registers when RADIX is a constant. */
INLINE void pass_of_radix(const struct pass *pass, ptrdiff_t radix, struct complex_vec *restrict z,
                          ptrdiff_t length, struct complex_vec *restrict work)
{
    const ptrdiff_t span = pass->span;
    for (const struct complex_vec *end = z + length; z < end; z += radix * span)
        for (ptrdiff_t m = 0; m < span; m++) {
            UNROLL
            for (ptrdiff_t r = 0; r < radix; r++)
                work[r] = z[m + r * span];
            butterfly(work, radix, pass->roots);
            if (m > 0) {
                const struct factor *twiddles = pass->twiddles + m * (radix - 1);
                UNROLL
                for (ptrdiff_t r = 1; r < radix; r++)
                    work[r] = times(work[r], twiddles[r - 1]);
            }
            UNROLL
            for (ptrdiff_t r = 0; r < radix; r++)
                z[m + r * span] = work[r];
        }
}

static void run_pass(const struct pass *pass, struct complex_vec *z, ptrdiff_t length)
{
#define CASE(radix)                                                                                \
    case radix: {                                                                                  \
        struct complex_vec work[radix];                                                            \
        pass_of_radix(pass, radix, z, length, work);                                               \
        break;                                                                                     \
    }
    switch (pass->radix) {
        CASE(2)
        CASE(3)
        CASE(4)
        CASE(5)
        CASE(7)
        CASE(8)
        CASE(11)
        CASE(13)
        CASE(17)
        CASE(19)
    default: {
        struct complex_vec work[LARGEST_RADIX];
        pass_of_radix(pass, pass->radix, z, length, work);
    }
    }
#undef CASE
}

void fft_run(const struct fft *fft, struct complex_vec *z)
{
    if (fft->plan) {
        double *re = (double *)z;
        fftw_execute_split_dft(fft->plan, re, re + LANES, re, re + LANES);
        return;
    }
    /* Split the whole until its parts fit in the cache, then finish one part at a time. */
    int next = 0;
    ptrdiff_t part = fft->length;
    for (; part > CACHED_LENGTH; part = fft->passes[next++].span)
        run_pass(&fft->passes[next], z, fft->length);
    for (ptrdiff_t start = 0; start < fft->length; start += part)
        for (int p = next; p < fft->pass_count; p++)
            run_pass(&fft->passes[p], z + start, part);
}

ptrdiff_t fft_place(const struct fft *fft, ptrdiff_t k)
{
    if (fft->plan)
        return k;
    ptrdiff_t place = 0;
    for (int p = 0; p < fft->pass_count; p++) {
        place += k % fft->passes[p].radix * fft->passes[p].span;
        k /= fft->passes[p].radix;
    }
    return place;
}

static ptrdiff_t next_radix(ptrdiff_t length)
{
    if (length % 8 == 0 && (length % 16 != 0 || length % 32 == 0))
        return 8;
    if (length % 4 == 0)
        return 4;
    ptrdiff_t radix = 2;
    while (length % radix != 0)
        radix++;
    return radix;
}

static bool plan_with_fftw(struct fft *fft)
{
    double *re = aligned_zeros((size_t)fft->length, sizeof(struct complex_vec));
    if (!re)
        return false;
    const fftw_iodim sequence = {(int)fft->length, 2 * LANES, 2 * LANES};
    const fftw_iodim lanes = {LANES, 1, 1};
    /* An estimated plan is the same in every run; a measured one is not. */
#pragma omp critical(fftw_planner)
    fft->plan = fftw_plan_guru_split_dft(1, &sequence, 1, &lanes, re, re + LANES, re, re + LANES,
                                         FFTW_ESTIMATE);
    free(re);
    return fft->plan != NULL;
}

static bool plan(struct fft *fft)
{
    size_t entries = 0;
    for (ptrdiff_t rest = fft->length; rest > 1; fft->pass_count++) {
        const ptrdiff_t radix = next_radix(rest);
        if (radix > LARGEST_RADIX)
            return plan_with_fftw(fft);
        entries += (size_t)(radix + rest);
        rest /= radix;
        fft->passes[fft->pass_count] = (struct pass){.radix = radix, .span = rest};
    }
    struct factor *next = fft->tables = aligned_zeros(entries, sizeof *next);
    for (int p = 0; next && p < fft->pass_count; p++) {
        struct pass *pass = &fft->passes[p];
        pass->roots = next;
        for (ptrdiff_t r = 0; r < pass->radix; r++)
            *next++ = unit_factor(2 * M_PI * (double)r / (double)pass->radix);
        pass->twiddles = next;
        for (ptrdiff_t m = 0; m < pass->span; m++)
            for (ptrdiff_t r = 1; r < pass->radix; r++)
                *next++ =
                    unit_factor(-2 * M_PI * (double)(m * r) / (double)(pass->radix * pass->span));
    }
    return fft->tables != NULL;
}

struct fft *fft_create(ptrdiff_t length)
{
    struct fft *fft = calloc(1, sizeof *fft);
    if (!fft)
        return NULL;
    fft->length = length;
    if (plan(fft))
        return fft;
    fft_free(fft);
    return NULL;
}

void fft_free(struct fft *fft)
{
    if (!fft)
        return;
    if (fft->plan) {
#pragma omp critical(fftw_planner)
        fftw_destroy_plan(fft->plan);
    }
    free(fft->tables);
    free(fft);
}
