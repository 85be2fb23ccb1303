/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The direct solver of (shift - Laplacian) x = b with constant coefficients.
 *
 * On cells the operator is the five-point one; on nodes it is that of bilinear finite elements.
 * They are equations (3.11) and (3.24) in the preprint of Rycroft et al. (2020), at constant
 * density; tests/unit/solvers.c has plain versions.
 *
 * The method is Hockney's (J. ACM 12, 1965).  Every other row is eliminated as it stands (see
 * line.h).  A transform along the rows that are kept then leaves a tridiagonal system across them
 * for each mode.
 *
 * The rows are cut into strips, whose first and last rows are kept and serve as separators.  Each
 * strip is eliminated on its own, straight after its source is made and while that is still in the
 * cache; a small system then couples the separators; and each strip is finished on its own.  Only
 * the small system is shared between threads, and the strips are the same on any number of them.
 *
 * On a stretched grid each equation is weighted by its relative area, which keeps the operator
 * symmetric, and the work is handed to separable.h. */

#ifndef REFMAP_LINEAR_DIRECT_H
#define REFMAP_LINEAR_DIRECT_H

#include "grid/team.h"
#include "linear/line.h"
#include "linear/separators.h"

enum {
    KEPT_ROWS = 2 * WIDEST, /* of a whole strip */
    STRIP = 2 * KEPT_ROWS - 1
};

/* Each table has a row of transform.width entries, one for each mode, for every index. */
struct direct {
    const struct grid *grid;
    enum location location;
    struct conditions conditions;
    struct separable *stretched; /* unless NULL, it stands in for all but the next three */
    ptrdiff_t columns, rows, strips;
    struct line line;
    struct transform transform;
    struct separators separators;
    double *tables;
    /* The equation of a kept row: its own coefficient before any elimination; that of a kept row
     * beside it; and that of a kept row two away, by which its own also changes. */
    double *diagonal, *near, *far;
    /* By depth d among the kept rows: x[d] = y[d] + reach[d] x[0] - far pivot[d] x[d + 1]. */
    double *pivot, *reach;
    double *zeros;
};

/* Prepares a zeroed solver.  Free it even if this fails. */
bool direct_create(struct direct *solver, const struct grid *grid, enum location location,
                   struct conditions conditions);
void direct_free(struct direct *solver);

/* Sets the operator to SHIFT - WEIGHT[X] d_xx - WEIGHT[Y] d_yy, where d is a difference between
 * neighbours.  If that is singular, one of its solutions is returned.  On nodes, SHIFT must be
 * zero. */
void direct_factor(struct direct *solver, double shift, const double weight[AXES]);

/* The points of a strip. */
INLINE struct box direct_strip(const struct direct *solver, ptrdiff_t strip)
{
    return (struct box){{0, strip * STRIP},
                        {solver->columns, index_min((strip + 1) * STRIP, solver->rows)}};
}

/* A solve replaces b by x in FIELD.  Call direct_eliminate with the NUMBER of every strip, from any
 * threads, then direct_finish; or direct_solve for both.  Ghosts are left undefined. */
void direct_eliminate(const struct direct *solver, ptrdiff_t number, double *field,
                      double *scratch);
void direct_finish(const struct direct *solver, const struct team *team, double *field);
void direct_solve(const struct direct *solver, const struct team *team, double *field);

#endif
