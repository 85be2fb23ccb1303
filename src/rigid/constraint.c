/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "rigid/constraint.h"

#include "fluid/project.h"

#include <stdlib.h>

enum { MOST_ITERATIONS = 5000 };

/* By which the squared norm of the residual has grown if the bodies' motion leaves the fluid no
 * way to go. */
static const double HOPELESS = 1e8;

#define FOR_EACH_MODE(m)                                                                           \
    UNROLL                                                                                         \
    for (int(m) = 0; (m) < CELL_MODES; (m)++)

void constraint_free(struct constraint *constraint)
{
    free(constraint->cells.items);
    free(constraint->bonds.items);
    free(constraint->bundles.items);
}

/* The impulse that the cells' directions, as gradients of pressure, give a body. */
static struct triple impulse_on(const struct constraint *c, const struct bundle *bundle,
                                const struct flow *flow)
{
    struct triple sum = {{0}};
    if (!c->cells.items) /* every body has left */
        return sum;
    FOR_EACH_BOND (bond, c, bundle) {
        const double *gradient = c->cells.items[bond->cell].direction;
        sum = triple_plus(sum, bond->weight,
                          force_at((struct point){{gradient[X], gradient[Y]}}, bond->arm));
    }
    return triple_times(-flow->density * grid_cell_area(flow->grid), sum);
}

/* Sets the images to 1 - B of the directions. */
static void find_images(const struct constraint *c, const struct flow *flow)
{
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m)
            cell->image[m] = (1 - cell->keeps * cell->beta) * cell->direction[m];
    FOR_EACH_ITEM (bundle, &c->bundles) {
        const struct rigid *rigid = bundle->obstacle->rigid;
        if (!rigid_responds(rigid, X) && !rigid_responds(rigid, Y) && !rigid_responds(rigid, TURN))
            continue;
        const struct triple change =
            matrix_times(&rigid->equations.mobility, impulse_on(c, bundle, flow));
        FOR_EACH_BOND (bond, c, bundle)
            for (enum axis axis = X; axis < AXES; axis++)
                c->cells.items[bond->cell].image[axis] +=
                    bond->weight * velocity_at(change, bond->arm).at[axis];
    }
}

/* Sets the field to L^-1 E^T of the TOTALS, or else of the residuals. */
static void find_potential(const struct constraint *c, const struct flow *flow, bool totals)
{
    const struct modes modes = modes_of(flow->grid);
    field_clear(flow->grid, c->field);
    FOR_EACH_ITEM (cell, &c->cells)
        modes_scatter(&modes, totals ? cell->total : cell->residual, cell->index, c->field);
    modes_fold(flow->grid, c->field);
    modes_solve(flow, c->field);
}

/* Returns the squared norm of the residual under the preconditioner. */
static double precondition(const struct constraint *c, const struct flow *flow)
{
    const struct modes modes = modes_of(flow->grid);
    find_potential(c, flow, false);
    double norm = 0;
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m) {
            cell->preconditioned[m] = mode_of(&modes, c->field, cell->index, m);
            norm += cell->residual[m] * cell->preconditioned[m];
        }
    return norm;
}

/* Takes a step of conjugate gradients, in which the last direction has the weight TURN.  False if
 * the operator does not see the new one. */
static bool advance(const struct constraint *c, const struct flow *flow, double norm, double turn)
{
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m) {
            cell->direction[m] = cell->preconditioned[m] + turn * cell->direction[m];
            cell->source[m] = cell->residual[m] + turn * cell->source[m];
        }
    find_images(c, flow);
    double curvature = 0;
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m)
            curvature += cell->direction[m] * (cell->source[m] - cell->image[m]);
    if (!(curvature > 0))
        return false;
    const double length = norm / curvature;
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m) {
            cell->total[m] += length * cell->source[m];
            cell->surprise[m] += length * cell->direction[m];
            cell->residual[m] -= length * (cell->source[m] - cell->image[m]);
        }
    return true;
}

/* Sets the images to what the velocity lacks after solves that took B as 1. */
static void find_shortfall(const struct constraint *c, const struct flow *flow)
{
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m)
            cell->direction[m] = cell->surprise[m];
    find_images(c, flow);
}

static bool iterate(const struct constraint *c, const struct flow *flow, struct tolerance tolerance)
{
    find_shortfall(c, flow);
    double size = 0;
    FOR_EACH_ITEM (cell, &c->cells)
        FOR_EACH_MODE (m) {
            cell->residual[m] = cell->image[m];
            cell->source[m] = cell->total[m] = 0;
            size += cell->image[m] * cell->image[m];
        }
    const double first = precondition(c, flow);
    const double enough = fmax(tolerance.negligible + ROUND_OFF * size,
                               tolerance.reduction * tolerance.reduction * first);
    double norm = first;
    double previous = INFINITY;
    for (int k = 0; norm > enough; k++) {
        if (k == MOST_ITERATIONS || norm > HOPELESS * first ||
            !advance(c, flow, norm, norm / previous))
            return false;
        previous = norm;
        norm = precondition(c, flow);
    }
    return isfinite(norm);
}

bool constraint_enforce(const struct constraint *c, struct flow *flow, struct tolerance tolerance,
                        double to_pressure, double *const velocity[AXES], double speed[AXES])
{
    const struct grid *grid = flow->grid;
    if (!iterate(c, flow, tolerance))
        return false;
    find_shortfall(c, flow);
    FOR_EACH_ITEM (bundle, &c->bundles)
        rigid_add_impulse(bundle->obstacle->rigid, impulse_on(c, bundle, flow));
    FOR_EACH_ITEM (cell, &c->cells)
        for (enum axis axis = X; axis < AXES; axis++)
            velocity[axis][cell->index] += cell->image[axis];

    find_potential(c, flow, true);
    flow_subtract_gradient(flow, c->field, velocity, speed);
    const struct box nodes = {{0, 0}, {grid->cells[X] + 1, grid->cells[Y] + 1}};
    FOR_EACH (j, nodes, Y)
        FOR_EACH_VEC (i, nodes) {
            const ptrdiff_t at = i + j * grid->stride;
            accumulate_product(flow->potential + at, to_pressure, load(c->field + at));
        }
    return true;
}
