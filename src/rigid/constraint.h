/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The projection in which rigid bodies move.
 *
 * A cell keeps a share k of the velocity that it would have alone, and takes the rest from a body:
 * all of it inside, and beside the surface what the wall's drag asks.  So k is continuous in the
 * body's place, and so are the forces.  The body takes the momentum that its cells lose.  The
 * cells' velocities then respond to a gradient of pressure through
 *
 *     B = k beta + (1 - k) R W R^T (1 - k),
 *
 * where R gives them the velocity of a body and W is its mobility, and the pressure has the
 * operator E^T B E (see modes.h).  That is symmetric and not negative, whatever the densities, and
 * it holds the added mass.
 *
 * A first solve takes B as 1 for all but the expected pressure.  Conjugate gradients do the rest,
 * preconditioned by the direct solver.  Since 1 - B is zero in plain fluid, every residual is E^T
 * of something in the cells listed here, and the iteration keeps vectors in those alone. */

#ifndef REFMAP_RIGID_CONSTRAINT_H
#define REFMAP_RIGID_CONSTRAINT_H

#include "fluid/modes.h"
#include "mixture/obstacle.h"
#include "rigid/rigid.h"

/* A cell that is held, or whose density is not the fluid's.  The vectors are velocities. */
struct bound_cell {
    ptrdiff_t index; /* in the grid's fields; no two are the same */
    double beta, keeps;
    double surprise[CELL_MODES]; /* E of the pressure less the expected one */
    /* E^T of these are the residual, and L times the direction and the correction. */
    double residual[CELL_MODES], source[CELL_MODES], total[CELL_MODES];
    double preconditioned[CELL_MODES], direction[CELL_MODES]; /* E of those */
    double image[CELL_MODES];                                 /* (1 - B) of the last */
};

/* What a body does to a cell. */
struct bond {
    size_t cell;
    double weight;     /* of the body in the cell's velocity */
    double share;      /* of the cell's mass that is plain fluid */
    double drag, grip; /* as held_cell's; and what the hold takes in a step over what it leaves */
    struct point arm;  /* from the pivot */
    struct point slip; /* under the expected pressure, if the body's velocity does not change */
};

/* The bonds of one body. */
struct bundle {
    struct obstacle *obstacle;
    size_t first, end;
};

#define FOR_EACH_BOND(bond, constraint, bundle)                                                    \
    for (struct bond * (bond) = (constraint)->bonds.items + (bundle)->first;                       \
         (bond) < (constraint)->bonds.items + (bundle)->end; (bond)++)

struct constraint {
    LIST(struct bound_cell) cells;
    LIST(struct bond) bonds;
    LIST(struct bundle) bundles;
    double *field; /* of nodes; borrowed */
};

void constraint_free(struct constraint *constraint);

/* Corrects a VELOCITY that has had its first solve, and the bodies' solved equations; finds its
 * SPEED; and adds TO_PRESSURE times the correction to flow->potential.  The cells' surprises must
 * be set.  False if the iteration does not converge. */
bool constraint_enforce(const struct constraint *constraint, struct flow *flow,
                        struct tolerance tolerance, double to_pressure,
                        double *const velocity[AXES], double speed[AXES]);

#endif
