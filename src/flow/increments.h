/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The increment that the predictor gives the velocity: half a step of its acceleration, apart from
 * advection.  That acceleration is equation (3.7) of Rycroft et al. (2020). */

#ifndef REFMAP_FLOW_KICKS_H
#define REFMAP_FLOW_KICKS_H

#include "flow/flow.h"
#include "grid/stencil.h"

/* What the increments of one row are made from. */
struct increments {
    /* Those of plain fluid. */
    const double *velocity[AXES], *pressure;
    ptrdiff_t stride;
    struct weights viscous, push;
    double uniform[AXES];
    /* In the blocks that are marked, or in all, they are multiples of given values. */
    const bool *marked;
    bool all;
    const double *given[AXES];
    double scale;
};

INLINE struct increments explicit_increments(const struct flow *flow, const struct flow_step *step,
                                             ptrdiff_t j)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t row = j * grid->stride;
    const double scale = step->dt / 2;
    return (struct increments){
        .velocity = {flow->velocity[X] + row, flow->velocity[Y] + row},
        .pressure = flow->pressure + row,
        .stride = grid->stride,
        .viscous = laplacian_weights(grid, scale * flow->viscosity / flow->density),
        .push = gradient_weights(grid, scale / flow->density),
        .uniform = {scale * step->uniform[X], scale * step->uniform[Y]},
        .marked = step->region ? region_marks(step->region, j / BLOCK) : NULL,
        .given = {step->acceleration[X] + row, step->acceleration[Y] + row},
        .scale = scale};
}

/* Those that flow_smooth_increments has found. */
INLINE struct increments implicit_increments(const struct flow *flow, ptrdiff_t j)
{
    const ptrdiff_t row = j * flow->grid->stride;
    return (struct increments){
        .stride = flow->grid->stride,
        .all = true,
        .given = {flow->implicit.change[X] + row, flow->implicit.change[Y] + row},
        .scale = 1};
}

/* The increments of the vec from column I. */
INLINE struct vec2 increments_at(const struct increments *k, ptrdiff_t i)
{
    struct vec2 increment;
    if (k->all || (k->marked && k->marked[(size_t)i / BLOCK])) {
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            prefetch(k->given[c] + i + k->stride);
            increment.at[c] = k->scale * load(k->given[c] + i);
        }
        return increment;
    }
    const struct vec2 gradient = node_gradient(k->pressure + i, k->stride, k->push.at);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        increment.at[c] = laplacian(k->velocity[c] + i, k->stride, k->viscous.at) +
                          (k->uniform[c] - gradient.at[c]);
    return increment;
}

#endif
