#include "sharp/fit.h"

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

struct sample {
    double terms[QUADRATIC_TERMS], weight;
};

static struct sample sample_at(int bit, const int8_t shift[AXES])
{
    const int a = bit % 8 - FIT_RADIUS + shift[X];
    const int b = bit / 8 - FIT_RADIUS + shift[Y];
    return (struct sample){{1, a, b, a * a, a * b, b * b}, *fit_kernel(a) * *fit_kernel(b)};
}

#define FOR_EACH_BIT(rest, word) for (uint64_t rest = (word); (rest); (rest) &= (rest)-1)

/* The cells of a SQUARE that are joined to those nearest the ghost.  The others are across a gap.
 */
static uint64_t nearest_part(uint64_t square, const int8_t shift[AXES])
{
    uint64_t part = 0;
    double least = INFINITY;
    FOR_EACH_BIT(rest, square)
    {
        const struct sample s = sample_at(__builtin_ctzll(rest), shift);
        const double distance = s.terms[3] + s.terms[5];
        part = (distance < least ? 0 : part) | (distance <= least ? rest & -rest : 0);
        least = fmin(least, distance);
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

/* Finds the polynomial of so many TERMS that gives the fit's value at the ghost, with a RIDGE
 * against curvature, by Gauss and Jordan's elimination. */
static void solve(struct moments m, int terms, double ridge, double *polynomial)
{
    for (int k = 0; k < terms; k++) {
        m.at[k][k] += k < LINEAR_TERMS ? 0 : ridge * m.at[0][0];
        polynomial[k] = k == 0;
    }
    for (int pivot = 0; pivot < terms; pivot++)
        for (int row = 0; row < terms; row++) {
            const double factor = row == pivot ? 0 : m.at[row][pivot] / m.at[pivot][pivot];
            for (int column = pivot; column < terms; column++)
                m.at[row][column] -= factor * m.at[pivot][column];
            polynomial[row] -= factor * polynomial[pivot];
        }
    for (int k = 0; k < terms; k++)
        polynomial[k] /= m.at[k][k];
}

/* The sum of the squared weights. */
static double gain(const struct moments *squared, const double polynomial[QUADRATIC_TERMS])
{
    double sum = 0;
    for (int k = 0; k < QUADRATIC_TERMS; k++)
        for (int l = 0; l < QUADRATIC_TERMS; l++)
            sum += polynomial[k] * squared->at[k][l] * polynomial[l];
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

static struct fit find_fit(const struct grid *grid, uint64_t square, const int8_t shift[AXES],
                           int layer)
{
    struct fit fit = {.shift = {shift[X], shift[Y]}};
    square = nearest_part(square, shift);
    memcpy(fit.rows, &square, sizeof fit.rows);
    struct moments m = {0};
    struct moments squared = {0};
    FOR_EACH_BIT(rest, square)
    {
        const struct sample s = sample_at(__builtin_ctzll(rest), shift);
        for (int k = 0; k < QUADRATIC_TERMS; k++)
            for (int l = 0; l < QUADRATIC_TERMS; l++) {
                const double product = s.weight * s.terms[k] * s.terms[l];
                m.at[k][l] += product;
                squared.at[k][l] += s.weight * product;
            }
    }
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
     * plane. */
    const double most_gain = (layer == 1 ? 0.4 : 4) * __builtin_popcountll(square);
    double ridge = 1e-4;
    for (int tries = 0; tries < 10; tries++, ridge *= 4) {
        solve(m, QUADRATIC_TERMS, ridge, fit.quadratic);
        if (gain(&squared, fit.quadratic) <= most_gain)
            break;
    }
    return fit;
}

const struct fit *fit_at(struct fit_cache *cache, const struct grid *grid, const cell_set *inside,
                         ptrdiff_t stride, ptrdiff_t at, int layer)
{
    const uint64_t near = square_around(inside, stride, at, 2);
    const int lean[AXES] = {__builtin_popcountll(near & FIRST_COLUMN * 0x18) -
                                __builtin_popcountll(near & FIRST_COLUMN * 0x03),
                            __builtin_popcountll(near >> 24) - __builtin_popcountll(near & 0xffff)};
    int8_t shift[AXES];
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const bool leans = 2 * abs(lean[axis]) > abs(lean[other_axis(axis)]);
        shift[axis] = (int8_t)(!leans ? 0 : lean[axis] > 0 ? layer : -layer);
    }
    uint64_t square = square_around(inside, stride, at + shift[X] + shift[Y] * stride, FIT_RADIUS);
    if (!square) {
        shift[X] = shift[Y] = 0;
        square = square_around(inside, stride, at, FIT_RADIUS);
    }
    const uint64_t pattern = square | (uint64_t)(layer << 6 | (shift[Y] & 7) << 3 | (shift[X] & 7))
                                          << 56;
    const uint64_t golden = 0x9e3779b97f4a7c15; /* Knuth's multiplicative hash */
    const size_t slot = (pattern ^ pattern >> 29) * golden >> (64 - CACHE_BITS);
    if (cache->entries[slot].pattern != pattern) {
        cache->entries[slot].pattern = pattern;
        cache->entries[slot].fit = find_fit(grid, square, shift, layer);
    }
    return &cache->entries[slot].fit;
}
