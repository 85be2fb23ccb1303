/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sharp/fit.h"

#include <limits.h>
#include <stdlib.h>

/* A square of cells is a word with a byte for each row. */
static const uint64_t FIRST_COLUMN = 0x0101010101010101;

INLINE uint64_t square_around(const cell_set *set, ptrdiff_t stride, ptrdiff_t at, int radius)
{
    uint64_t square = 0;
    UNROLL
    for (int row = 0; row <= 2 * radius; row++)
        square |= set_bits(set, at - radius + (row - radius) * stride, 2 * radius + 1) << 8 * row;
    return square;
}

/* The offset along AXIS from the ghost to the cell at a BIT of its square. */
INLINE int offset_of(int bit, const int8_t shift[AXES], enum axis axis)
{
    return (axis == X ? bit % 8 : bit / 8) - FIT_RADIUS + shift[axis];
}

#define FOR_EACH_BIT(rest, word) for (uint64_t rest = (word); (rest); (rest) &= (rest)-1)

/* The cells of a SQUARE that are joined to those nearest the ghost.  The others are across a gap.
 */
static uint64_t nearest_part(uint64_t square, const int8_t shift[AXES])
{
    uint64_t part = 0;
    int least = INT_MAX;
    FOR_EACH_BIT (rest, square) {
        const int a = offset_of(__builtin_ctzll(rest), shift, X);
        const int b = offset_of(__builtin_ctzll(rest), shift, Y);
        const int distance = a * a + b * b;
        part = (distance < least ? 0 : part) | (distance <= least ? rest & -rest : 0);
        least = distance < least ? distance : least;
    }
    for (uint64_t before = 0; part != before;) {
        before = part;
        part |= part << 1 | part >> 1;
        part = (part | part << 8 | part >> 8) & square;
    }
    return part;
}

/* The sums of the products of two terms. */
struct moments {
    double at[QUADRATIC_TERMS][QUADRATIC_TERMS];
};

static struct moments moments_of(const struct fit *fit)
{
    enum { POWERS = 5 };
    static const int powers[QUADRATIC_TERMS][AXES] = {{0, 0}, {1, 0}, {0, 1},
                                                      {2, 0}, {1, 1}, {0, 2}};
    double sums[POWERS][POWERS] = {0};
    for (int row = 0; row < FIT_WIDTH; row++) {
        double along[POWERS] = {0};
        FOR_EACH_BIT (rest, fit->rows[row]) {
            const int a = offset_of(__builtin_ctzll(rest), fit->shift, X);
            double term = *fit_kernel(a);
            UNROLL
            for (int p = 0; p < POWERS; p++) {
                along[p] += term;
                term *= a;
            }
        }
        const int b = offset_of(8 * row, fit->shift, Y);
        double factor = *fit_kernel(b);
        UNROLL
        for (int q = 0; q < POWERS; q++) {
            UNROLL
            for (int p = 0; p + q < POWERS; p++)
                sums[p][q] += factor * along[p];
            factor *= b;
        }
    }
    struct moments m;
    for (int k = 0; k < QUADRATIC_TERMS; k++)
        for (int l = 0; l < QUADRATIC_TERMS; l++)
            m.at[k][l] = sums[powers[k][X] + powers[l][X]][powers[k][Y] + powers[l][Y]];
    return m;
}

/* Finds the polynomial of so many TERMS that gives the fit's value at the ghost, with a RIDGE
 * against curvature, by Gauss and Jordan's elimination. */
INLINE void solve(struct moments m, int terms, double ridge, double *polynomial)
{
    for (int k = 0; k < terms; k++) {
        m.at[k][k] += k < LINEAR_TERMS ? 0 : ridge * m.at[0][0];
        polynomial[k] = k == 0;
    }
    double inverses[QUADRATIC_TERMS];
    UNROLL
    for (int pivot = 0; pivot < terms; pivot++) {
        inverses[pivot] = 1 / m.at[pivot][pivot];
        UNROLL
        for (int row = 0; row < terms; row++) {
            const double factor = m.at[row][pivot] * inverses[pivot];
            if (row == pivot)
                continue;
            UNROLL
            for (int column = pivot + 1; column < terms; column++)
                m.at[row][column] -= factor * m.at[pivot][column];
            polynomial[row] -= factor * polynomial[pivot];
        }
    }
    for (int k = 0; k < terms; k++)
        polynomial[k] *= inverses[k];
}

/* The sum of the squared weights of the quadratic fit over a SQUARE. */
static double gain(const struct fit *fit, uint64_t square)
{
    const double *p = fit->quadratic;
    double sum = 0;
    FOR_EACH_BIT (rest, square) {
        const int a = offset_of(__builtin_ctzll(rest), fit->shift, X);
        const int b = offset_of(__builtin_ctzll(rest), fit->shift, Y);
        const double weight = *fit_kernel(a) * *fit_kernel(b) *
                              (p[0] + a * (p[1] + a * p[3]) + b * (p[2] + a * p[4] + b * p[5]));
        sum += weight * weight;
    }
    return sum;
}

/* SPREAD is the covariance of the cells' offsets about their MEAN, and TOTAL their weight. */
static void fit_line(struct fit *fit, const double spacing[AXES], double total,
                     const double mean[AXES], const double spread[LINEAR_TERMS])
{
    const double length[AXES] = {spacing[X] * sqrt(fmax(spread[0], 0)),
                                 copysign(spacing[Y] * sqrt(fmax(spread[2], 0)), spread[1])};
    const double variance = length[X] * length[X] + length[Y] * length[Y];
    const double scale = spread[0] + spread[2] > 1e-9 ? 1 / (total * variance * variance) : 0;
    const double to_ghost[AXES] = {-mean[X] * spacing[X], -mean[Y] * spacing[Y]};
    const double along = to_ghost[X] * length[X] + to_ghost[Y] * length[Y];
    const double across = to_ghost[Y] * length[X] - to_ghost[X] * length[Y];
    const double slope[LINEAR_TERMS] = {along, spacing[X] * length[X], spacing[Y] * length[Y]};
    fit->in_line = true;
    for (int k = 0; k < LINEAR_TERMS; k++) {
        fit->linear[k] = fit->quadratic[k] = (k == 0) / total + scale * along * slope[k];
        fit->turn[k] = scale * across * slope[k];
    }
}

/* A pattern is a square, with the kind and the shifts in its top byte. */
enum { SHIFT_BITS = 3, TOP_BYTE = 8 * FIT_WIDTH };

static struct fit find_fit(const struct grid *grid, uint64_t pattern)
{
    struct fit fit = {.pattern = pattern};
    for (enum axis axis = X; axis < AXES; axis++)
        fit.shift[axis] =
            (int8_t)((int)(pattern >> (TOP_BYTE + SHIFT_BITS * axis) & 7) - FARTHEST_SHIFT);
    const uint64_t square = nearest_part(pattern << 8 >> 8, fit.shift);
    memcpy(fit.rows, &square, sizeof fit.rows);
    const struct moments m = moments_of(&fit);
    const double total = m.at[0][0];
    const double mean[AXES] = {m.at[0][1] / total, m.at[0][2] / total};
    const double spread[] = {m.at[1][1] / total - mean[X] * mean[X],
                             m.at[1][2] / total - mean[X] * mean[Y],
                             m.at[2][2] / total - mean[Y] * mean[Y]};
    if (spread[0] * spread[2] - spread[1] * spread[1] < 1e-9) {
        fit_line(&fit, grid->spacing, total, mean, spread);
        return fit;
    }
    solve(m, LINEAR_TERMS, 0, fit.linear);
    /* Large weights would stiffen the surface, so a tip of few cells gets a fit that is nearer a
     * plane.  So does a root, whose clamp is stiff already. */
    static const double gain_per_cell[] = {[FIRST_AT_SIDE] = 0.15, [FIRST] = 0.4, [SECOND] = 4};
    const double most_gain =
        gain_per_cell[pattern >> (TOP_BYTE + 2 * SHIFT_BITS)] * __builtin_popcountll(square);
    double ridge = 1e-4;
    for (int tries = 0; tries < 10; tries++) {
        solve(m, QUADRATIC_TERMS, ridge, fit.quadratic);
        if (gain(&fit, square) <= most_gain)
            break;
        ridge *= 4;
    }
    return fit;
}

static size_t slot_of(uint64_t pattern)
{
    const uint64_t golden = 0x9e3779b97f4a7c15; /* Knuth's multiplicative hash */
    return (pattern ^ pattern >> 29) * golden >> (64 - CACHE_BITS);
}

uint64_t fit_pattern(const struct fit_cache *cache, const cell_set *inside, ptrdiff_t stride,
                     ptrdiff_t at, enum ghost_kind kind)
{
    const int layer = kind == SECOND ? 2 : 1;
    const uint64_t near = square_around(inside, stride, at, 2);
    const int lean[AXES] = {__builtin_popcountll(near & FIRST_COLUMN * 0x18) -
                                __builtin_popcountll(near & FIRST_COLUMN * 0x03),
                            __builtin_popcountll(near >> 24) - __builtin_popcountll(near & 0xffff)};
    int shift[AXES];
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const bool leans = 2 * abs(lean[axis]) > abs(lean[other_axis(axis)]);
        shift[axis] = !leans ? 0 : lean[axis] > 0 ? layer : -layer;
    }
    uint64_t square = square_around(inside, stride, at + shift[X] + shift[Y] * stride, FIT_RADIUS);
    if (!square) {
        shift[X] = shift[Y] = 0;
        square = square_around(inside, stride, at, FIT_RADIUS);
    }
    const int top = ((int)kind << SHIFT_BITS | (shift[Y] + FARTHEST_SHIFT)) << SHIFT_BITS |
                    (shift[X] + FARTHEST_SHIFT);
    const uint64_t pattern = square | (uint64_t)top << TOP_BYTE;
    const struct fit *entry = &cache->entries[slot_of(pattern)];
    __builtin_prefetch(entry);
    __builtin_prefetch(entry->quadratic + 3);
    __builtin_prefetch(entry->turn + 2);
    return pattern;
}

void fit_complete(struct fit *fit, struct fit_cache *cache, const struct grid *grid)
{
    struct fit *entry = &cache->entries[slot_of(fit->pattern)];
    if (entry->pattern != fit->pattern)
        *entry = find_fit(grid, fit->pattern);
    *fit = *entry;
}
