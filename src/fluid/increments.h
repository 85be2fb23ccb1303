/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The increment that the predictor gives the velocity: half a step of its acceleration, apart from
 * advection.  That acceleration is equation (3.7) of Rycroft et al. (2020). */

#ifndef REFMAP_FLUID_KICKS_H
#define REFMAP_FLUID_KICKS_H

#include "fluid/flow.h"

/* What the increments of one row are made from. */
struct increments {
    /* Those of plain fluid. */
    const double *velocity[AXES], *pressure;
    ptrdiff_t stride;
    struct row_metric metric;
    struct weights viscous, push;
    double uniform[AXES];
    /* In the blocks that are marked, or in all, they are multiples of given values. */
    const bool *marked;
    bool all;
    const double *given[AXES];
    double scale;
};

INLINE struct increments explicit_increments(const struct flow *flow, const struct flow_step *step,
                                             ptrdiff_t j, bool stretched)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t row = j * grid->stride;
    const double scale = step->dt / 2;
    return (struct increments){
        .velocity = {flow->velocity[X] + row, flow->velocity[Y] + row},
        .pressure = flow->pressure + row,
        .stride = grid->stride,
        .metric = row_metric(grid, j, stretched),
        .viscous = laplacian_weights(grid, scale * flow->viscosity / flow->density),
        .push = gradient_weights(grid, scale / flow->density),
        .uniform = {scale * step->uniform[X], scale * step->uniform[Y]},
        .marked = step->region ? region_marks(step->region, j / BLOCK) : NULL,
        .given = {step->acceleration[X] + row, step->acceleration[Y] + row},
        .scale = scale};
}

/* Those that flow_smooth_increments has found. */
INLINE struct increments implicit_increments(const struct flow *flow, ptrdiff_t j, bool stretched)
{
    const ptrdiff_t row = j * flow->grid->stride;
    return (struct increments){
        .stride = flow->grid->stride,
        .metric = row_metric(flow->grid, j, stretched),
        .all = true,
        .given = {flow->implicit.change[X] + row, flow->implicit.change[Y] + row},
        .scale = 1};
}

/* The increments of the vec from column I.  A marked block may reach out of the focus, and what is
 * given there is wrong. */
INLINE struct vec2 increments_at(const struct increments *k, ptrdiff_t i)
{
    const struct metric m = metric_at(&k->metric, i);
    const bool given = k->all || (k->marked && k->marked[(size_t)i / BLOCK]);
    struct vec2 increment = {0};
    if (given) {
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            prefetch(k->given[c] + i + k->stride);
            increment.at[c] = k->scale * load(k->given[c] + i);
        }
        if (!m.stretched || k->all || !any(is_uneven(&m)))
            return increment;
    }
    const struct vec2 gradient = cell_gradient(&m, k->pressure + i, k->stride, k->push.at);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const vec plain = cell_laplacian(&m, k->velocity[c] + i, k->stride, k->viscous.at) +
                          (k->uniform[c] - gradient.at[c]);
        increment.at[c] = given ? choose(is_uneven(&m), plain, increment.at[c]) : plain;
    }
    return increment;
}

#endif
