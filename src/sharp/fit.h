/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The weights with which a ghost cell draws on the solid cells near it.
 *
 * They are those of a least-squares fit over a square of cells, weighted by a Gaussian about the
 * ghost. So each is that Gaussian times a polynomial in the cell's offset (a, b) from the ghost,
 * and all depend only on which cells are solid. */

#ifndef REFMAP_SHARP_FIT_H
#define REFMAP_SHARP_FIT_H

#include "sharp/cells.h"

enum { FIT_RADIUS = 3, FIT_WIDTH = 2 * FIT_RADIUS + 1, FARTHEST_SHIFT = 2 };

enum degree { LINEAR, QUADRATIC, DEGREES };

/* The coefficients of 1, a, b, a^2, a b and b^2. */
enum { LINEAR_TERMS = 3, QUADRATIC_TERMS = 6 };

struct fit {
    uint64_t pattern;        /* that decides the rest; never zero */
    uint8_t rows[FIT_WIDTH]; /* the cells that are used, as bits */
    int8_t shift[AXES];      /* from the ghost to the middle of the square, toward the solid */
    /* Cells in a line tell nothing of the change across it, which is then taken to be that along
     * it, turned by a right angle as in a rigid motion.  The turn holds the weights of the turned
     * vectors. */
    bool in_line;
    double linear[LINEAR_TERMS], quadratic[QUADRATIC_TERMS], turn[LINEAR_TERMS];
};

/* The Gaussian at a distance K along one axis.  Its width is 1.4 cells: a wider one misreads short
 * waves, and a narrower one has weights so large that they shorten the step. */
INLINE const double *fit_kernel(ptrdiff_t k)
{
    static const double values[] = {0.001699, 0.01688, 0.1007, 0.3604,  0.7748,   1,
                                    0.7748,   0.3604,  0.1007, 0.01688, 0.001699, 0.0001027};
    return values + FIT_RADIUS + FARTHEST_SHIFT + k;
}

/* Fits that were found lately.  All zeros is an empty one. */
enum { CACHE_BITS = 14 };
struct fit_cache {
    struct fit entries[1 << CACHE_BITS];
};

/* Where a ghost lies: in the first layer, at a side of the grid or not, or in the second. */
enum ghost_kind { FIRST_AT_SIDE, FIRST, SECOND };

/* The pattern of the ghost of some KIND at index AT of a window, around the cells that are INSIDE.
 * It starts to fetch the fit from a CACHE. */
uint64_t fit_pattern(const struct fit_cache *cache, const cell_set *inside, ptrdiff_t stride,
                     ptrdiff_t at, enum ghost_kind kind);

/* Completes a FIT whose pattern is set. */
void fit_complete(struct fit *fit, struct fit_cache *cache, const struct grid *grid);

#endif
