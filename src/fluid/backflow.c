/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fluid/backflow.h"

static double outward(enum side side)
{
    return side_is_high(side) ? 1 : -1;
}

static double squared(struct point v)
{
    return v.at[X] * v.at[X] + v.at[Y] * v.at[Y];
}

/* The velocity at the K-th edge of a side that is not periodic. */
static struct point side_velocity(const struct flow *flow, enum side side, ptrdiff_t k)
{
    struct point v;
    for (enum axis c = X; c < AXES; c++)
        v.at[c] = flow->grid->sides[side] == OUTFLOW
                      ? flow->velocity[c][side_cell(flow->grid, side, k, 0)]
                      : flow->walls.velocity[side][c][k];
    return v;
}

/* The greater |v|^2 that is imposed at the two ends of a side. */
static double free_stream(const struct flow *flow, enum side side)
{
    const struct grid *grid = flow->grid;
    const enum axis along = other_axis(side_axis(side));
    const ptrdiff_t corner = side_is_high(side) ? grid->cells[side_axis(side)] - 1 : 0;
    double stream = 0;
    for (enum side end = low_side(along); end <= high_side(along); end++)
        if (grid->sides[end] == IMPOSED)
            stream = fmax(stream, squared(side_velocity(flow, end, corner)));
    return stream;
}

/* The m |v|^2 that leaves the domain opposite the K-th edge of a side. */
static double leaving_opposite(const struct flow *flow, enum side side, ptrdiff_t k)
{
    const enum axis normal = side_axis(side);
    const enum side opposite = side_is_high(side) ? low_side(normal) : high_side(normal);
    const struct point v = side_velocity(flow, opposite, k);
    return fmax(outward(opposite) * v.at[normal], 0) * squared(v);
}

static void brake_side(const struct flow *flow, enum side side, double dt)
{
    const struct grid *grid = flow->grid;
    const enum axis normal = side_axis(side);
    const double stream = free_stream(flow, side);
    const double depth = grid->spacing[normal] *
                         relative_size(grid, normal, side_is_high(side) ? grid->cells[normal] : 0);
    for (ptrdiff_t k = 0; k < side_length(grid, side); k++) {
        const struct point v = side_velocity(flow, side, k);
        const double entering = -outward(side) * v.at[normal];
        if (entering <= 0)
            continue;
        const double brought = entering * squared(v);
        const double allowed = fmax(entering * stream, leaving_opposite(flow, side, k));
        if (brought <= allowed)
            continue;
        const double drag = (1 - allowed / brought) * entering * dt / depth;
        for (enum axis c = X; c < AXES; c++)
            flow->next[c][side_cell(grid, side, k, 0)] -= (c == normal ? drag / 2 : drag) * v.at[c];
    }
}

void flow_brake_backflow(const struct flow *flow, double dt)
{
    for (enum side side = LEFT; side < SIDES; side++)
        if (flow->grid->sides[side] == OUTFLOW)
            brake_side(flow, side, dt);
}
