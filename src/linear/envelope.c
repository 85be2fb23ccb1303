/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/envelope.h"

#include <stdlib.h>
#include <string.h>

enum { CHAINS = 4 }; /* sums that are kept apart, so that none waits for its last term */

void envelope_free(struct envelope *matrix)
{
    free(matrix->columns.items);
    free(matrix->entries);
}

bool envelope_start(struct envelope *matrix, size_t size)
{
    if (!LIST_RESERVE(&matrix->columns, size))
        return false;
    matrix->columns.count = size;
    for (size_t j = 0; j < size; j++)
        matrix->columns.items[j].end = (ptrdiff_t)j + 1;
    return true;
}

/* The first row of the vec that holds row J. */
INLINE ptrdiff_t vec_start(ptrdiff_t j)
{
    return j & -(ptrdiff_t)LANES;
}

bool envelope_lay_out(struct envelope *matrix)
{
    const ptrdiff_t size = (ptrdiff_t)matrix->columns.count;
    ptrdiff_t count = 0;
    ptrdiff_t end = 0;
    for (ptrdiff_t j = 0; j < size; j++) {
        end = index_max(end, round_up(matrix->columns.items[j].end, LANES));
        matrix->columns.items[j] = (struct column){count - vec_start(j), end};
        count += end - vec_start(j);
    }
    const size_t needed = (size_t)(count + 3 * end);
    if (needed > matrix->capacity) {
        free(matrix->entries);
        matrix->entries = aligned_zeros(needed + needed / 4, sizeof(double));
        matrix->capacity = matrix->entries ? needed + needed / 4 : 0;
    }
    if (!matrix->entries)
        return false;
    memset(matrix->entries, 0, needed * sizeof(double));
    matrix->pivots = matrix->entries + count;
    matrix->inverse_pivots = matrix->pivots + end;
    matrix->vector = matrix->inverse_pivots + end;
    return true;
}

/* The sum of the columns from FIRST up to J, each times its WEIGHT, in the vec from row I. */
INLINE vec combine_columns(const struct envelope *matrix, const double *weights, ptrdiff_t first,
                           ptrdiff_t j, ptrdiff_t i)
{
    vec sums[CHAINS] = {0};
    for (; first + CHAINS <= j; first += CHAINS) {
        UNROLL
        for (ptrdiff_t k = 0; k < CHAINS; k++)
            sums[k] = plus_product(sums[k], weights[first + k],
                                   load(envelope_entry(matrix, i, first + k)));
    }
    for (; first < j; first++)
        sums[0] = plus_product(sums[0], weights[first], load(envelope_entry(matrix, i, first)));
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Each column is found from those to its left, and is left with L below the diagonal and zeros on
 * and above it. */
bool envelope_factor(const struct envelope *matrix)
{
    const struct envelope m = *matrix; /* a copy, which no store can alias */
    const struct column *columns = m.columns.items;
    double *weights = m.vector;
    ptrdiff_t leftmost = 0;
    for (ptrdiff_t j = 0; j < (ptrdiff_t)m.columns.count; j++) {
        while (columns[leftmost].end <= j)
            leftmost++;
        for (ptrdiff_t k = leftmost; k < j; k++)
            weights[k] = m.pivots[k] * *envelope_entry(&m, j, k);
        double inverse = 0;
        for (ptrdiff_t i = vec_start(j), first = leftmost; i < columns[j].end; i += LANES) {
            while (columns[first].end <= i)
                first++;
            double *entries = envelope_entry(&m, i, j);
            const vec rest = load(entries) - combine_columns(&m, weights, first, j, i);
            if (i <= j) {
                m.pivots[j] = rest[j - i];
                m.inverse_pivots[j] = inverse = 1 / m.pivots[j];
            }
            store(entries, keep(~before(i, j + 1), inverse * rest));
        }
        if (!(m.pivots[j] > 0))
            return false;
    }
    return true;
}

void envelope_solve(const struct envelope *matrix)
{
    const struct envelope m = *matrix; /* a copy, which no store can alias */
    const struct column *columns = m.columns.items;
    const ptrdiff_t size = (ptrdiff_t)m.columns.count;
    double *x = m.vector;
    for (ptrdiff_t start = 0, first = 0; start < size; start += LANES) {
        while (columns[first].end <= start)
            first++;
        vec rest = load(x + start) - combine_columns(&m, x, first, start, start);
        UNROLL
        for (ptrdiff_t k = 0; k + 1 < LANES; k++)
            if (start + k < size)
                rest = minus_product(rest, rest[k], load(envelope_entry(&m, start, start + k)));
        store(x + start, rest);
    }
    for (ptrdiff_t start = vec_start(size - 1); start >= 0; start -= LANES) {
        vec sums[LANES] = {0};
        vec rows[LANES] = {0}; /* of the block of L on the diagonal */
        UNROLL
        for (ptrdiff_t k = 0; k < LANES; k++) {
            if (start + k >= size)
                continue;
            rows[k] = load(envelope_entry(&m, start, start + k));
            for (ptrdiff_t i = start + LANES; i < columns[start + k].end; i += LANES)
                sums[k] =
                    plus_product(sums[k], load(envelope_entry(&m, i, start + k)), load(x + i));
        }
        transpose(rows);
        vec rest = load(x + start) * load(m.inverse_pivots + start) - lane_sums(sums);
        UNROLL
        for (ptrdiff_t k = LANES - 1; k > 0; k--)
            rest = minus_product(rest, rest[k], rows[k]);
        store(x + start, rest);
    }
}
