/* The viscous stress on edges, mu (grad v + grad v^T) . n, in its two halves.
 *
 * In the normal component of the second half, div v = 0 turns the derivative across the edge into
 * one along it.  That half then has exactly no divergence where mu is constant, so the plain fluid
 * needs only its Laplacian. */

#ifndef REFMAP_SIM_VISCOUS_H
#define REFMAP_SIM_VISCOUS_H

#include "flow/flow.h"
#include "grid/stencil.h"

struct viscous_stencil {
    const double *velocity[AXES];
    ptrdiff_t stride;
    double per_length[AXES];
};

INLINE struct viscous_stencil viscous_stencil_of(const struct flow *flow)
{
    const struct grid *grid = flow->grid;
    return (struct viscous_stencil){{flow->velocity[X], flow->velocity[Y]},
                                    grid->stride,
                                    {1 / grid->spacing[X], 1 / grid->spacing[Y]}};
}

struct edge_rates {
    struct vec2 direct, transposed;
};

/* On the edges at index AT that face along AXIS. */
INLINE struct edge_rates edge_rates(const struct viscous_stencil *s, enum axis axis, ptrdiff_t at)
{
    const enum axis other = other_axis(axis);
    const struct vec2 normal =
        edge_gradient(s->velocity[axis] + at, axis, s->stride, s->per_length);
    const struct vec2 tangential =
        edge_gradient(s->velocity[other] + at, axis, s->stride, s->per_length);
    struct edge_rates rates;
    rates.direct.at[axis] = normal.at[axis];
    rates.direct.at[other] = tangential.at[axis];
    rates.transposed.at[axis] = -tangential.at[other];
    rates.transposed.at[other] = normal.at[other];
    return rates;
}

#endif
