/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fluid/implicit.h"

#include "fluid/increments.h"

static struct weights diffusion_weights(const struct flow *flow, double dt)
{
    return laplacian_weights(flow->grid, 0.5 * dt * flow->viscosity / flow->density);
}

/* The relative length of the K-th edge of a side, over the relative depth of its cell. */
static double flatness(const struct grid *grid, enum side side, ptrdiff_t k)
{
    const enum axis normal = side_axis(side);
    return relative_size(grid, other_axis(normal), k) /
           relative_size(grid, normal, side_is_high(side) ? grid->cells[normal] : 0);
}

/* Applies H^-1 to implicit.change, which comes weighted by relative area.  Its value on the sides
 * is SHARE of their own change. */
static void invert(struct flow *flow, double dt, double share)
{
    const struct grid *grid = flow->grid;
    const struct weights weights = diffusion_weights(flow, dt);
    for (enum axis c = X; c < AXES; c++) {
        double *change = flow->implicit.change[c];
        for (enum side side = LEFT; side < SIDES; side++)
            for (ptrdiff_t k = 0; grid->sides[side] == IMPOSED && k < side_length(grid, side); k++)
                change[side_cell(grid, side, k, 0)] +=
                    2 * share * weights.at[side_axis(side)] * flatness(grid, side, k) *
                    (flow->next_walls.velocity[side][c][k] - flow->walls.velocity[side][c][k]);
        direct_solve(&flow->implicit.solvers[c], flow->team, change);
    }
}

INLINE void find_increments(const struct flow_task *task, struct piece rows, bool stretched)
{
    const struct flow *flow = task->flow;
    double *const change[AXES] = {flow->implicit.change[X], flow->implicit.change[Y]};
    FOR_EACH_IN (j, rows) {
        const struct increments increments = explicit_increments(flow, task->step, j, stretched);
        for (ptrdiff_t i = 0, end = flow->grid->cells[X]; i < end; i += LANES) {
            const struct vec2 increment = increments_at(&increments, i);
            const struct metric m = metric_at(&increments.metric, i);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(change[c] + i + j * increments.stride, relative_area(&m) * increment.at[c]);
        }
    }
}

static void increment_rows(const void *context, struct piece rows)
{
    const struct flow_task *task = context;
    SPECIALISED(task->flow->grid, find_increments, task, rows);
}

void flow_smooth_increments(struct flow *flow, const struct flow_step *step)
{
    for (enum axis c = X; c < AXES; c++)
        direct_factor(&flow->implicit.solvers[c], 1, diffusion_weights(flow, step->dt).at);
    team_loop(flow->team, flow->grid->cells[Y], ROWS_AT_ONCE, increment_rows,
              &(struct flow_task){flow, step});
    invert(flow, step->dt, 0.5);
}

/* Sets to = from + sign (velocity + dt grad p / density), weighted by relative area if
 * sign is negative. */
struct offset {
    const struct flow *flow;
    double dt, sign;
    double *const *from, *const *to;
};

INLINE void add_offset(struct offset o, struct piece rows, bool stretched)
{
    const struct grid *grid = o.flow->grid;
    const struct weights push = gradient_weights(grid, o.dt / o.flow->density);
    FOR_EACH_IN (j, rows) {
        const struct row_metric row = row_metric(grid, j, stretched);
        for (ptrdiff_t i = 0, at = j * grid->stride, nx = grid->cells[X]; i < nx;
             i += LANES, at += LANES) {
            const struct metric m = metric_at(&row, i);
            const vec weight = o.sign < 0 ? relative_area(&m) : splat(1);
            const struct vec2 gradient =
                cell_gradient(&m, o.flow->pressure + at, grid->stride, push.at);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(o.to[c] + at,
                      weight * (load(o.from[c] + at) +
                                o.sign * (load(o.flow->velocity[c] + at) + gradient.at[c])));
        }
    }
}

static void offset_rows(const void *context, struct piece rows)
{
    const struct offset *offset = context;
    SPECIALISED(offset->flow->grid, add_offset, *offset, rows);
}

void flow_diffuse(struct flow *flow, const struct flow_step *step)
{
    const ptrdiff_t rows = flow->grid->cells[Y];
    team_loop(flow->team, rows, ROWS_AT_ONCE, offset_rows,
              &(struct offset){flow, step->dt, -1, flow->next, flow->implicit.change});
    invert(flow, step->dt, 1);
    team_loop(flow->team, rows, ROWS_AT_ONCE, offset_rows,
              &(struct offset){flow, step->dt, 1, flow->implicit.change, flow->next});
}
