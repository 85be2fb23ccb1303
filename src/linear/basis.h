/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The modes of a whole axis, in which both operators of its pencil are diagonal.  Where its cells
 * are uniform they are those of transform.h; otherwise they are found numerically, and applied as a
 * dense product. */

#ifndef REFMAP_LINEAR_BASIS_H
#define REFMAP_LINEAR_BASIS_H

#include "linear/pencil.h"
#include "linear/product.h"

struct basis {
    ptrdiff_t points, modes;
    ptrdiff_t width;          /* of a row: whole panels */
    struct entry *diagonal;   /* of each mode: v . K v and v . M v.  A constant comes first. */
    struct transform uniform; /* unless there are panels */
    double *panels[DIRECTIONS];
};

/* Prepares a zeroed basis.  Free it even if this fails. */
bool basis_create(struct basis *basis, const struct pencil *pencil, const struct grid *grid,
                  enum axis axis, enum location location, struct conditions conditions);
void basis_free(struct basis *basis);

/* Transforms COUNT rows FROM one array TO another.  Both must have room for a multiple of LANES
 * rows, and hold finite numbers. */
void basis_transform(const struct basis *basis, const struct team *team, enum direction direction,
                     const double *from, double *to, ptrdiff_t count);

#endif
