/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The small system that couples the strips of the direct solver: for each mode, a symmetric
 * tridiagonal one, whose last unknown may also be linked to the first. */

#ifndef REFMAP_LINEAR_SEPARATORS_H
#define REFMAP_LINEAR_SEPARATORS_H

#include "grid/simd.h"

/* Each table has a row of WIDTH entries, one for each mode, for every separator. */
struct separators {
    ptrdiff_t count, width;
    ptrdiff_t *start; /* of each one's row in a field */
    bool cyclic;
    /* The diagonal, and the link to the next separator or from the last to the first.  Factoring
     * turns them into inverse pivots and multipliers, and finds the multipliers of the last. */
    double *pivot, *next, *last;
};

/* Factors the systems of the vec of modes from K.  Those outside REGULAR are singular, and their
 * last separator is held at zero. */
void separators_factor(const struct separators *system, ptrdiff_t k, mask regular);

/* Solves in place, in the rows of a FIELD, for the modes from FIRST to END. */
void separators_solve(const struct separators *system, double *field, ptrdiff_t first,
                      ptrdiff_t end);

/* Drops a coupling too weak to matter, before its products become slow subnormal numbers. */
INLINE vec significant(vec coupling)
{
    return keep(less(splat(1e-40), vabs(coupling)), coupling);
}

#endif
