/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The pressure inside a body that moves.
 *
 * The projection does not determine it at a node whose four cells are all held.  But a step later
 * that node may be in the fluid, and its value is then the first guess.  So it is carried inward
 * from the surface. */

#ifndef REFMAP_RIGID_INTERIOR_H
#define REFMAP_RIGID_INTERIOR_H

#include "mixture/obstacle.h"

struct inner_node {
    ptrdiff_t at[AXES];
    double value;
};

typedef LIST(struct inner_node) inner_queue;

/* Sets such nodes of a finite PRESSURE, but for their twins on the far end of a periodic axis.  The
 * ROLES are a balance's, and the QUEUE must have room for the body's cells. */
void interior_fill(const struct obstacle *obstacle, const struct grid *grid, const double *roles,
                   double *pressure, inner_queue *queue);

#endif
