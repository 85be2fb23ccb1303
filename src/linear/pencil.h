/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two operators of one axis, from which a separable problem is built: the stiffness K, which is
 * minus the second difference, and the mass M.  Both are symmetric and tridiagonal, with lengths
 * relative to the grid's spacing.  On cells they are those of finite volumes, and on nodes those of
 * linear finite elements. */

#ifndef REFMAP_LINEAR_PENCIL_H
#define REFMAP_LINEAR_PENCIL_H

#include "linear/transform.h"

/* An entry of K and the same of M; or the factors of a sum of K and M. */
struct entry {
    double stiffness, mass;
};

INLINE double weigh(struct entry entry, struct entry factors)
{
    return entry.stiffness * factors.stiffness + entry.mass * factors.mass;
}

struct pencil {
    ptrdiff_t points;
    ptrdiff_t first,
        end; /* of those that are free; the others are held at zero, and have no links */
    bool cyclic;
    bool floats; /* whether K takes a constant to zero */
    struct entry *own;
    struct entry *link; /* from each point to the next, or from the last to the first */
};

/* Prepares a zeroed pencil.  Free it even if this fails. */
bool pencil_create(struct pencil *pencil, const struct grid *grid, enum axis axis,
                   enum location location, struct conditions conditions);
void pencil_free(struct pencil *pencil);

INLINE bool pencil_holds(const struct pencil *pencil, ptrdiff_t point)
{
    return point < pencil->first || point >= pencil->end;
}

/* Solves K v = lambda M v on the COUNT points from FIRST, with the rest at zero.  The VALUES lambda
 * ascend, and entry k + m COUNT of VECTORS is point k of the m-th v, for which v . M v = 1.  False
 * if memory is short. */
bool pencil_modes(const struct pencil *pencil, ptrdiff_t first, ptrdiff_t count, double *values,
                  double *vectors);

#endif
