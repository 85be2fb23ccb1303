/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Discrete Fourier transforms of LANES sequences at once, one in each lane, by the algorithm of
 * Cooley and Tukey (Math. Comp. 19, 1965).
 *
 * FFTW vectorises within one sequence.  Vectorising across sequences needs no shuffles, makes the
 * reordering of cosine transforms free, and keeps odd factors such as 19 cheap, so lengths with
 * small and moderate prime factors are done here.  FFTW does the rest. */

#ifndef REFMAP_LINEAR_FFT_H
#define REFMAP_LINEAR_FFT_H

#include "grid/simd.h"

struct complex_vec {
    vec re, im;
};

struct factor {
    double re, im;
};

INLINE struct factor unit_factor(double angle)
{
    return (struct factor){cos(angle), sin(angle)};
}

INLINE struct complex_vec times(struct complex_vec z, struct factor w)
{
    return (struct complex_vec){minus_product(z.re * w.re, z.im, w.im),
                                plus_product(z.re * w.im, z.im, w.re)};
}

INLINE struct complex_vec plus(struct complex_vec a, struct complex_vec b)
{
    return (struct complex_vec){a.re + b.re, a.im + b.im};
}

INLINE struct complex_vec plus_multiple(struct complex_vec z, double weight, struct complex_vec w)
{
    return (struct complex_vec){plus_product(z.re, weight, w.re), plus_product(z.im, weight, w.im)};
}

struct fft;

/* Returns NULL if memory is short. */
struct fft *fft_create(ptrdiff_t length);
void fft_free(struct fft *fft);

/* Replaces z by Z[k] = sum of z[m] exp(-2 pi i m k / length), leaving Z[k] at fft_place(k). */
void fft_run(const struct fft *fft, struct complex_vec *z);
ptrdiff_t fft_place(const struct fft *fft, ptrdiff_t k);

#endif
