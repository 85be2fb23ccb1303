/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vector type in which the kernels are written.
 *
 * The engine is compiled once for each instruction set.  A vec holds as many doubles as that
 * set's widest register and has C's arithmetic operators, so a kernel reads like its scalar
 * formula.  A row is always processed in whole vecs, which is why fields are padded.
 *
 * The compiler may not fuse a product with a sum, since it would do so in one copy of a formula and
 * not in another, and a value would then depend on its lane.  Kernels ask with plus_product. */

#ifndef REFMAP_GRID_SIMD_H
#define REFMAP_GRID_SIMD_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#define INTRINSIC(name) _mm512_##name##_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#define INTRINSIC(name) _mm256_##name##_pd
#elif defined(__SSE2__)
#include <emmintrin.h>
#define LANES 2
#define INTRINSIC(name) _mm_##name##_pd
#else
#define LANES 2
#endif

enum { DOUBLINGS = LANES == 8 ? 3 : LANES == 4 ? 2 : 1 }; /* from one lane to all */

/* Every layout is a multiple of this, so that it is the same for all instruction sets. */
enum { WIDEST = 8 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef double unaligned_vec __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));
typedef int64_t vec_bits __attribute__((vector_size(LANES * sizeof(double))));

INLINE ptrdiff_t round_up(ptrdiff_t n, ptrdiff_t multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

INLINE vec load(const double *from)
{
    return *(const unaligned_vec *)from;
}

INLINE void store(double *to, vec x)
{
    *(unaligned_vec *)to = x;
}

INLINE void accumulate(double *to, vec x)
{
    store(to, load(to) + x);
}

/* Starts to bring a line into the cache.  The hardware does not predict the next row of a short
 * run, nor fetch while a loop is busy with arithmetic.  Asking for the first-level cache is quicker
 * than asking for the second, even for a line that will not stay there. */
INLINE void prefetch(const double *line)
{
    __builtin_prefetch(line, 0, 3);
}

/* The same for a line that is to be written.  Otherwise the store may still have to wait for the
 * other cores' consent. */
INLINE void prefetch_for_write(const double *line)
{
    __builtin_prefetch(line, 1, 3);
}

/* How far ahead to fetch in a loop that does little but read so many STREAMS of whole rows. */
INLINE ptrdiff_t lead(ptrdiff_t streams)
{
    enum { LINES_ON_THE_WAY = 168 };
    return LINES_ON_THE_WAY / streams * WIDEST;
}

INLINE vec splat(double x)
{
    return x - (vec){0};
}

INLINE vec fused_sum(vec sum, vec a, vec b)
{
#if defined(INTRINSIC) && defined(__FMA__)
    return INTRINSIC(fmadd)(a, b, sum);
#elif defined(__aarch64__)
    return (vec){fma(a[0], b[0], sum[0]), fma(a[1], b[1], sum[1])};
#else
    return sum + a * b;
#endif
}

/* SUM + A B and SUM - A B, rounded once if the instruction set can.  Each argument is a vec or a
 * number. */
#define plus_product(sum, a, b) fused_sum((sum)-splat(0), (a)-splat(0), (b)-splat(0))
#define minus_product(sum, a, b) plus_product(sum, -(a), b)

/* Adds A B to the vec at TO, likewise. */
#define accumulate_product(to, a, b) store(to, plus_product(load(to), a, b))

/* FIRST, FIRST + 1, ... */
INLINE vec ramp(ptrdiff_t first)
{
    static const double steps[WIDEST] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (double)first + load(steps);
}

/* A mask holds one truth value a lane; & and | combine masks.  Comparisons with NaN are false. */
#if LANES == 8
typedef __mmask8 mask;

INLINE mask less(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

INLINE vec choose(mask condition, vec yes, vec no)
{
    return _mm512_mask_blend_pd(condition, no, yes);
}

INLINE unsigned lane_bits(mask m)
{
    return m;
}
#else
typedef vec_bits mask;

INLINE mask less(vec a, vec b)
{
    return a < b;
}

INLINE vec choose(mask condition, vec yes, vec no)
{
#if LANES == 4
    return _mm256_blendv_pd(no, yes, (vec)condition);
#else
    return (vec)((condition & (vec_bits)yes) | (~condition & (vec_bits)no));
#endif
}

INLINE unsigned lane_bits(mask m)
{
#ifdef INTRINSIC
    return (unsigned)INTRINSIC(movemask)((vec)m);
#else
    return (unsigned)((m[0] & 1) | (m[1] & 2));
#endif
}
#endif

enum { ALL_LANES = (1 << LANES) - 1 };

INLINE bool any(mask m)
{
    return lane_bits(m) != 0;
}

/* Removes the lowest lane from a set of lane_bits, and returns its number. */
INLINE ptrdiff_t pop_lane(unsigned *lanes)
{
    const ptrdiff_t lane = __builtin_ctz(*lanes);
    *lanes &= *lanes - 1;
    return lane;
}

/* The lanes of the vec at index I that lie before END. */
INLINE mask before(ptrdiff_t i, ptrdiff_t end)
{
#if LANES == 8
    const __m512i lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    return _mm512_cmplt_epi64_mask(lanes, _mm512_set1_epi64(end - i));
#else
    return less(ramp(0), splat((double)(end - i)));
#endif
}

INLINE vec keep(mask condition, vec x)
{
    return choose(condition, x, splat(0));
}

/* SUM, plus A B where a CONDITION holds. */
INLINE vec add_product(mask condition, vec sum, vec a, vec b)
{
#if LANES == 8
    return _mm512_mask3_fmadd_pd(a, b, sum, condition);
#else
    return sum + keep(condition, a * b);
#endif
}

/* vmin and vmax return B when either argument is NaN. */
INLINE vec vmin(vec a, vec b)
{
#ifdef INTRINSIC
    return INTRINSIC(min)(a, b);
#else
    return choose(less(a, b), a, b);
#endif
}

INLINE vec vmax(vec a, vec b)
{
#ifdef INTRINSIC
    return INTRINSIC(max)(a, b);
#else
    return choose(less(b, a), a, b);
#endif
}

INLINE vec vsqrt(vec x)
{
#ifdef INTRINSIC
    return INTRINSIC(sqrt)(x);
#else
    return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* The whole part of X, which must be from 0 to INT32_MAX. */
INLINE vec whole_part(vec x)
{
#if LANES == 8
    return _mm512_roundscale_pd(x, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
#elif LANES == 4
    return _mm256_round_pd(x, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
#else
    return (vec){(int32_t)x[0], (int32_t)x[1]};
#endif
}

INLINE vec vabs(vec x)
{
    return (vec)((vec_bits)x & INT64_MAX);
}

/* A MAGNITUDE, which must not be negative, with the sign of X. */
INLINE vec with_sign(vec magnitude, vec x)
{
    return (vec)((vec_bits)magnitude | ((vec_bits)x & INT64_MIN));
}

/* The lesser magnitude, with the sign of A. */
INLINE vec min_magnitude(vec a, vec b)
{
#if LANES == 8
    return _mm512_range_pd(a, b, 2);
#else
    return with_sign(vmin(vabs(a), vabs(b)), a);
#endif
}

INLINE vec vclamp(vec x, double low, double high)
{
    return vmin(vmax(x, splat(low)), splat(high));
}

INLINE mask is_finite(vec x)
{
    return less(vabs(x), splat(INFINITY));
}

/* X, or zero where that is NaN or infinite. */
INLINE vec finite_part(vec x)
{
    return keep(is_finite(x), x);
}

/* The last bit of a number, which can carry a flag at the price of round-off. */
INLINE mask last_bit(vec x)
{
    return less(splat(1), (vec)(((vec_bits)x & 1) << 62)); /* 0 or 2 */
}

INLINE double with_last_bit(double x, bool bit)
{
    return ((vec)(((vec_bits)splat(x) & ~1) | (int64_t)bit))[0];
}

INLINE double lane_sum(vec x)
{
#if LANES == 8
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

INLINE double lane_max(vec x)
{
    double greatest = x[0];
    for (int lane = 1; lane < LANES; lane++)
        greatest = x[lane] > greatest ? x[lane] : greatest;
    return greatest;
}

/* The vec of the given lanes of A and B, whose lanes are numbered in one run. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_bits){__VA_ARGS__})
#endif

/* Deals out two vecs, in the given ROUND of a transposition: the first takes single lanes in turn
 * from A and B, and the later ones take pairs of lanes.  Each half is one instruction that needs no
 * table. */
INLINE void deal(int round, vec a, vec b, vec *even, vec *odd)
{
#if LANES == 8
#define SINGLES(k) (k), (k) + 8, (k) + 2, (k) + 10, (k) + 4, (k) + 12, (k) + 6, (k) + 14
#define PAIRS(k) (k), (k) + 1, (k) + 4, (k) + 5, (k) + 8, (k) + 9, (k) + 12, (k) + 13
#elif LANES == 4
#define SINGLES(k) (k), (k) + 4, (k) + 2, (k) + 6
#define PAIRS(k) (k), (k) + 1, (k) + 4, (k) + 5
#else
#define SINGLES(k) (k), (k) + 2
#define PAIRS(k) 0, 0 /* there is only one round */
#endif
    *even = round == 0 ? SHUFFLE(a, b, SINGLES(0)) : SHUFFLE(a, b, PAIRS(0));
    *odd = round == 0 ? SHUFFLE(a, b, SINGLES(1)) : SHUFFLE(a, b, PAIRS(2));
}

/* Transposes a LANES x LANES matrix, held as rows. */
INLINE void transpose(vec rows[LANES])
{
    UNROLL
    for (int round = 0; round < DOUBLINGS; round++) {
        vec dealt[LANES];
        UNROLL
        for (ptrdiff_t r = 0; r < LANES / 2; r++)
            deal(round, rows[2 * r], rows[2 * r + 1], &dealt[r], &dealt[r + LANES / 2]);
        UNROLL
        for (int r = 0; r < LANES; r++)
            rows[r] = dealt[r];
    }
}

/* Lane k is the lane_sum of ROWS[k], at less than half the cost. */
INLINE vec lane_sums(const vec rows[LANES])
{
    vec sums[LANES / 2];
    const vec *from = rows;
    UNROLL
    for (int round = 0; round < DOUBLINGS; round++, from = sums) {
        const ptrdiff_t count = LANES / 2 >> round;
        UNROLL
        for (ptrdiff_t r = 0; r < count; r++) {
            vec odd;
            deal(round, from[2 * r], from[2 * r + 1], &sums[r], &odd);
            sums[r] += odd;
        }
    }
    return sums[0];
}

/* Sets PAIR[0] to the VALUES at each lane's ENTRY, and PAIR[1] to those just after them. */
INLINE void gather_pairs(const double *values, vec_bits entry, vec pair[2])
{
#if LANES == 8
    vec halves[2];
    UNROLL
    for (int odd = 0; odd < 2; odd++)
        halves[odd] = _mm512_insertf64x4(
            _mm512_castpd256_pd512(
                _mm256_loadu2_m128d(values + entry[odd + 2], values + entry[odd])),
            _mm256_loadu2_m128d(values + entry[odd + 6], values + entry[odd + 4]), 1);
    pair[0] = _mm512_unpacklo_pd(halves[0], halves[1]);
    pair[1] = _mm512_unpackhi_pd(halves[0], halves[1]);
#else
    double found[2][LANES];
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
        found[0][lane] = values[entry[lane]];
        found[1][lane] = values[entry[lane] + 1];
    }
    pair[0] = load(found[0]);
    pair[1] = load(found[1]);
#endif
}

/* Of two vecs that lie side by side in a row: the vec that starts at lane FIRST of LOW, which must
 * be a constant from 1 to LANES - 1. */
INLINE vec from_lane(int first, vec low, vec high)
{
#if LANES == 8
#define FROM_LANE(k) (vec) _mm512_alignr_epi64((__m512i)high, (__m512i)low, k)
    const vec starts[] = {low,          FROM_LANE(1), FROM_LANE(2), FROM_LANE(3),
                          FROM_LANE(4), FROM_LANE(5), FROM_LANE(6), FROM_LANE(7)};
#elif LANES == 4
#define FROM_LANE(k) SHUFFLE(low, high, k, (k) + 1, (k) + 2, (k) + 3)
    const vec starts[] = {low, FROM_LANE(1), FROM_LANE(2), FROM_LANE(3)};
#else
    const vec starts[] = {low, SHUFFLE(low, high, 1, 2)};
#endif
    return starts[first];
}

/* The entries before those of HIGH, and those after LOW's. */
INLINE vec preceding(vec low, vec high)
{
    return from_lane(LANES - 1, low, high);
}

INLINE vec following(vec low, vec high)
{
    return from_lane(1, low, high);
}

#endif
