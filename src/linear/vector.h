/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The vectors of an iteration: fields on a region of the grid, and a few numbers besides. */

#ifndef REFMAP_LINEAR_VECTOR_H
#define REFMAP_LINEAR_VECTOR_H

#include "grid/region.h"
#include "grid/team.h"

struct vector {
    double *field[AXES];
    double *extra;
};

/* The entries of a vector that count. */
struct space {
    const struct grid *grid;
    const struct team *team;
    const struct region *region;
    struct box box; /* the cells or the nodes of the grid */
    size_t fields, extras;
};

void vector_clear(const struct space *space, struct vector x);

/* Sets Y = A X + B Y.  If B is zero, Y is not read. */
void vector_combine(const struct space *space, double a, struct vector x, double b,
                    struct vector y);

double vector_dot(const struct space *space, struct vector x, struct vector y);

#endif
