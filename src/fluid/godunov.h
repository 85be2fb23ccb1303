/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The formulas of Godunov's scheme for the velocity, each for a vec of cells or of edges.
 * Rycroft et al. (2020): extrapolate is equation (A 8), upwind (3.8), and with_advection (A 6). */

#ifndef REFMAP_FLUID_GODUNOV_H
#define REFMAP_FLUID_GODUNOV_H

#include "grid/grid.h"

/* The velocity at two opposite edges of a cell, or on the two sides of an edge. */
struct states {
    struct vec2 low, high;
};

INLINE struct vec2 sum2(struct vec2 a, struct vec2 b)
{
    return (struct vec2){{a.at[X] + b.at[X], a.at[Y] + b.at[Y]}};
}

INLINE struct vec2 following2(struct vec2 low, struct vec2 high)
{
    return (struct vec2){{following(low.at[X], high.at[X]), following(low.at[Y], high.at[Y])}};
}

INLINE struct states shift_states(struct states states, struct vec2 shift)
{
    return (struct states){sum2(states.low, shift), sum2(states.high, shift)};
}

/* Extrapolates W by half a step and by half a cell each way along AXIS, on which HALF is half its
 * slope and COURANT is dt / h. */
INLINE struct states extrapolate(struct vec2 w, struct vec2 half, enum axis axis, vec courant)
{
    const vec travel = courant * w.at[axis];
    struct states states;
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const vec middle = minus_product(w.at[c], travel, half.at[c]);
        states.low.at[c] = middle - half.at[c];
        states.high.at[c] = middle + half.at[c];
    }
    return states;
}

/* Solves the Riemann problem on edges that face along AXIS.  Where neither side is upwind by more
 * than the speed STAGNANT, the normal velocity is zero and the tangential one is their mean. */
INLINE struct vec2 upwind(struct states s, enum axis axis, double stagnant)
{
    const enum axis other = other_axis(axis);
#if LANES < 8 /* whose choices cost more than a branch */
    /* Nearly everywhere, the flow crosses a whole vec of edges the same way. */
    if (lane_bits(less(splat(stagnant), vmin(s.low.at[axis], s.high.at[axis]))) == ALL_LANES)
        return s.low;
    if (lane_bits(less(vmax(s.low.at[axis], s.high.at[axis]), splat(-stagnant))) == ALL_LANES)
        return s.high;
#endif
    const vec sum = s.low.at[axis] + s.high.at[axis];
    const mask from_low = less(splat(stagnant), vmin(s.low.at[axis], sum));
    const mask from_high = less(vmax(s.high.at[axis], sum), splat(-stagnant));
    const vec mean = 0.5 * (s.low.at[other] + s.high.at[other]);
    struct vec2 edge;
    edge.at[axis] = choose(from_low, s.low.at[axis], keep(from_high, s.high.at[axis]));
    edge.at[other] = choose(from_low, s.low.at[other], choose(from_high, s.high.at[other], mean));
    return edge;
}

/* INCREMENT minus dt / 2 times the advective term between a cell's two EDGES along AXIS. */
INLINE struct vec2 with_advection(struct vec2 increment, struct states edges, enum axis axis,
                                  vec courant)
{
    const vec travel = (0.25 * courant) * (edges.low.at[axis] + edges.high.at[axis]);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        increment.at[c] =
            minus_product(increment.at[c], travel, edges.high.at[c] - edges.low.at[c]);
    return increment;
}

#endif
