/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The factor E of the nodal projection's operator, L = E^T E.  It gives each cell three modes of a
 * field on the nodes: the two components of its gradient, and its twist. */

#ifndef REFMAP_FLUID_MODES_H
#define REFMAP_FLUID_MODES_H

#include "fluid/flow.h"

enum { TWIST = AXES, CELL_MODES, CORNERS = 4 };

/* The index of each corner from its cell's, and the entries of E there. */
struct modes {
    ptrdiff_t offset[CORNERS];
    double factor[CELL_MODES][CORNERS];
};

INLINE struct modes modes_of(const struct grid *grid)
{
    struct modes modes;
    for (int corner = 0; corner < CORNERS; corner++) {
        const double sign[AXES] = {corner % 2 ? 1 : -1, corner / 2 ? 1 : -1};
        modes.offset[corner] = corner % 2 + corner / 2 * grid->stride;
        for (enum axis c = X; c < AXES; c++)
            modes.factor[c][corner] = sign[c] * gradient_weights(grid, 1).at[c];
        modes.factor[TWIST][corner] =
            sign[X] * sign[Y] * sqrt(twist_stiffness(laplacian_weights(grid, 1).at));
    }
    return modes;
}

INLINE double mode_of(const struct modes *modes, const double *nodes, ptrdiff_t cell, int mode)
{
    double sum = 0;
    UNROLL
    for (int corner = 0; corner < CORNERS; corner++)
        sum += modes->factor[mode][corner] * nodes[cell + modes->offset[corner]];
    return sum;
}

/* Adds E^T times the VALUES of one cell's modes to the NODES. */
INLINE void modes_scatter(const struct modes *modes, const double values[CELL_MODES],
                          ptrdiff_t cell, double *nodes)
{
    UNROLL
    for (int corner = 0; corner < CORNERS; corner++) {
        double sum = nodes[cell + modes->offset[corner]];
        UNROLL
        for (int mode = 0; mode < CELL_MODES; mode++)
            sum += modes->factor[mode][corner] * values[mode];
        nodes[cell + modes->offset[corner]] = sum;
    }
}

/* After that: adds the last nodes of each periodic axis to the first. */
INLINE void modes_fold(const struct grid *grid, double *nodes)
{
    for (enum axis axis = X; axis < AXES; axis++) {
        const ptrdiff_t along = axis_step(other_axis(axis), grid->stride);
        const ptrdiff_t period = grid->cells[axis] * axis_step(axis, grid->stride);
        for (ptrdiff_t k = 0; grid_is_periodic(grid, axis) && k <= grid->cells[other_axis(axis)];
             k++)
            nodes[k * along] += nodes[k * along + period];
    }
}

/* Applies L^-1 to a field of NODES. */
INLINE void modes_solve(const struct flow *flow, double *nodes)
{
    direct_solve(&flow->nodal, flow->team, nodes);
    wrap_nodes(flow->grid, flow->team, nodes);
}

#endif
