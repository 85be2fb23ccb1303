/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The viscous stress on edges, mu (grad v + grad v^T) . n, in its two halves.  Rycroft et al.
 * (2020), equations (3.17) to (3.19).
 *
 * In the normal component of the second half, div v = 0 turns the derivative across the edge into
 * one along it.  That half then has exactly no divergence where mu is constant, so the plain fluid
 * needs only its Laplacian. */

#ifndef REFMAP_FLUID_VISCOUS_H
#define REFMAP_FLUID_VISCOUS_H

#include "fluid/flow.h"

struct viscous_stencil {
    const double *velocity[AXES];
    ptrdiff_t stride;
    double per_length[AXES];
    const struct grid *grid;
};

INLINE struct viscous_stencil viscous_stencil_of(const struct flow *flow)
{
    const struct grid *grid = flow->grid;
    return (struct viscous_stencil){{flow->velocity[X], flow->velocity[Y]},
                                    grid->stride,
                                    {1 / grid->spacing[X], 1 / grid->spacing[Y]},
                                    grid};
}

struct edge_rates {
    struct vec2 direct, transposed;
};

/* The differences of velocity of which the rates are multiples, on the edges at index AT that face
 * along AXIS. */
INLINE struct edge_rates edge_changes(const struct viscous_stencil *s, enum axis axis, ptrdiff_t at)
{
    const enum axis other = other_axis(axis);
    const ptrdiff_t across = axis_step(axis, s->stride);
    const ptrdiff_t along = axis_step(other, s->stride);
    struct edge_rates changes;
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        changes.direct.at[c] = change_across(s->velocity[c] + at, across);
    changes.transposed.at[axis] = -changes_along(s->velocity[other] + at, across, along);
    changes.transposed.at[other] = changes_along(s->velocity[axis] + at, across, along);
    return changes;
}

INLINE double direct_scale(const struct viscous_stencil *s, enum axis axis)
{
    return s->per_length[axis];
}

INLINE double transposed_scale(const struct viscous_stencil *s, enum axis axis)
{
    return s->per_length[other_axis(axis)] / 4;
}

/* The rates on the edges at index AT, anywhere in the domain. */
INLINE struct edge_rates edge_rates(const struct viscous_stencil *s, enum axis axis, ptrdiff_t at)
{
    vec direct = splat(direct_scale(s, axis));
    vec transposed = splat(transposed_scale(s, axis));
    if (s->grid->stretched) {
        const struct row_metric row = row_metric(s->grid, at / s->stride, true);
        const struct metric m = metric_at(&row, at % s->stride);
        const vec *along = m.per_gap[other_axis(axis)];
        direct *= m.per_gap[axis][0];
        transposed *= 2 * along[0] * along[1] / (along[0] + along[1]);
    }
    struct edge_rates rates = edge_changes(s, axis, at);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        rates.direct.at[c] *= direct;
        rates.transposed.at[c] *= transposed;
    }
    return rates;
}

/* The relative area that goes with the edges from (I, J) that face along AXIS. */
INLINE vec edge_weight(const struct grid *grid, enum axis axis, ptrdiff_t i, ptrdiff_t j)
{
    const vec k = axis == X ? ramp(i) : splat((double)j);
    const vec share = vclamp(vmin(k, (double)grid->cells[axis] - k) + 0.5, 0, 1);
    if (!grid->stretched)
        return share;
    const struct row_metric row = row_metric(grid, j, true);
    const struct metric m = metric_at(&row, i);
    return share * m.size[other_axis(axis)] / m.per_gap[axis][0];
}

INLINE vec dot2(struct vec2 a, struct vec2 b)
{
    return a.at[X] * b.at[X] + a.at[Y] * b.at[Y];
}

/* The mean over the two edges of the cell at index AT that face along AXIS of component C of the
 * stress, for a unit viscosity. */
INLINE double cell_rate(const struct viscous_stencil *s, enum axis axis, enum axis c, ptrdiff_t at)
{
    const struct edge_rates low = edge_rates(s, axis, at);
    const struct edge_rates high = edge_rates(s, axis, at + axis_step(axis, s->stride));
    return (low.direct.at[c] + low.transposed.at[c] + high.direct.at[c] +
            high.transposed.at[c])[0] /
           2;
}

#endif
