/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kernel of dense products.  Each entry is summed in order, so that its bits depend neither on
 * how the work is cut nor on the threads, which no BLAS promises. */

#ifndef REFMAP_LINEAR_PRODUCT_H
#define REFMAP_LINEAR_PRODUCT_H

#include "grid/simd.h"

/* The right-hand factor is stored in panels, whose rows have this many entries. */
enum { PANEL = 2 * WIDEST };

/* As much of a product as fits in the registers: LANES rows of two vecs. */
enum { TILE_WIDTH = 2 * LANES };

struct tile {
    vec at[2][LANES];
};

/* A matrix whose entry (r, k) is first[r * row_step + k * column_step]. */
struct matrix {
    const double *first;
    ptrdiff_t row_step, column_step;
};

/* The product of LANES rows of A, and the COUNT rows of a panel from the column at B. */
INLINE struct tile tile_product(struct matrix a, const double *b, ptrdiff_t count)
{
    struct tile tile;
    UNROLL
    for (ptrdiff_t r = 0; r < LANES; r++)
        tile.at[0][r] = tile.at[1][r] = splat(0);
    for (const double *column = a.first; count > 0; count--, column += a.column_step, b += PANEL) {
        const vec left = load(b);
        const vec right = load(b + LANES);
        UNROLL
        for (ptrdiff_t r = 0; r < LANES; r++) {
            tile.at[0][r] = plus_product(tile.at[0][r], column[r * a.row_step], left);
            tile.at[1][r] = plus_product(tile.at[1][r], column[r * a.row_step], right);
        }
    }
    return tile;
}

/* Stores a tile in rows that are PITCH apart. */
INLINE void store_tile(double *to, ptrdiff_t pitch, const struct tile *tile)
{
    UNROLL
    for (ptrdiff_t r = 0; r < LANES; r++) {
        store(to + r * pitch, tile->at[0][r]);
        store(to + r * pitch + LANES, tile->at[1][r]);
    }
}

#endif
