/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The factors L D L^T of a sparse, symmetric, positive definite matrix whose entries lie near the
 * diagonal, by the envelope method (George and Liu, Computer Solution of Large Sparse Positive
 * Definite Systems, 1981).
 *
 * Each column is stored in whole vecs, from the diagonal to the last row that it or an earlier
 * column reaches.  The factors fill no more than that. */

#ifndef REFMAP_LINEAR_ENVELOPE_H
#define REFMAP_LINEAR_ENVELOPE_H

#include "grid/grid.h"
#include "grid/memory.h"

/* Row i of a column is entry origin + i, and its rows stop before END. */
struct column {
    ptrdiff_t origin, end;
};

/* All zeros is an empty one. */
struct envelope {
    LIST(struct column) columns;
    size_t capacity;
    double *entries; /* on and below the diagonal */
    /* These follow the entries, with a number for each row. */
    double *pivots, *inverse_pivots;
    double *vector; /* b, which a solve replaces by x */
};

void envelope_free(struct envelope *matrix);

/* In order: start a matrix of SIZE rows; tell it of every entry below the diagonal; lay it out, as
 * zeros; add to the entries; and factor it.  What returns false is short of memory. */
bool envelope_start(struct envelope *matrix, size_t size);

INLINE void envelope_reach(const struct envelope *matrix, ptrdiff_t row, ptrdiff_t column)
{
    matrix->columns.items[column].end = index_max(matrix->columns.items[column].end, row + 1);
}

bool envelope_lay_out(struct envelope *matrix);

INLINE double *envelope_entry(const struct envelope *matrix, ptrdiff_t row, ptrdiff_t column)
{
    return matrix->entries + matrix->columns.items[column].origin + row;
}

/* False unless the matrix is positive definite. */
bool envelope_factor(const struct envelope *matrix);

void envelope_solve(const struct envelope *matrix);

#endif
