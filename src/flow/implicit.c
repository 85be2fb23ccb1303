/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "flow/implicit.h"

#include "flow/increments.h"

static struct weights diffusion_weights(const struct flow *flow, double dt)
{
    return laplacian_weights(flow->grid, 0.5 * dt * flow->viscosity / flow->density);
}

/* Applies H^-1 to implicit.change, whose value on the sides is SHARE of their own change. */
static void invert(struct flow *flow, double dt, double share)
{
    const struct grid *grid = flow->grid;
    const struct weights weights = diffusion_weights(flow, dt);
    for (enum axis c = X; c < AXES; c++) {
        double *change = flow->implicit.change[c];
        for (enum side side = LEFT; side < SIDES; side++)
            for (ptrdiff_t k = 0; grid->sides[side] == IMPOSED && k < side_length(grid, side); k++)
                change[side_cell(grid, side, k, 0)] +=
                    2 * share * weights.at[side_axis(side)] *
                    (flow->next_walls.velocity[side][c][k] - flow->walls.velocity[side][c][k]);
        direct_solve(&flow->implicit.solvers[c], flow->team, change);
    }
}

static void increment_rows(const void *context, struct piece rows)
{
    const struct flow_task *task = context;
    const struct flow *flow = task->flow;
    double *const change[AXES] = {flow->implicit.change[X], flow->implicit.change[Y]};
    FOR_EACH_IN (j, rows) {
        const struct increments increments = explicit_increments(flow, task->step, j);
        for (ptrdiff_t i = 0, end = flow->grid->cells[X]; i < end; i += LANES) {
            const struct vec2 increment = increments_at(&increments, i);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(change[c] + i + j * increments.stride, increment.at[c]);
        }
    }
}

void flow_smooth_increments(struct flow *flow, const struct flow_step *step)
{
    for (enum axis c = X; c < AXES; c++)
        direct_factor(&flow->implicit.solvers[c], 1, diffusion_weights(flow, step->dt).at);
    team_loop(flow->team, flow->grid->cells[Y], ROWS_AT_ONCE, increment_rows,
              &(struct flow_task){flow, step});
    invert(flow, step->dt, 0.5);
}

/* Sets to = from + sign (velocity + dt grad p / density). */
struct offset {
    const struct flow *flow;
    double dt, sign;
    double *const *from, *const *to;
};

static void offset_rows(const void *context, struct piece rows)
{
    const struct offset o = *(const struct offset *)context;
    const struct grid *grid = o.flow->grid;
    const struct weights push = gradient_weights(grid, o.dt / o.flow->density);
    FOR_EACH_IN (j, rows)
        for (ptrdiff_t at = j * grid->stride, end = at + grid->cells[X]; at < end; at += LANES) {
            const struct vec2 gradient =
                node_gradient(o.flow->pressure + at, grid->stride, push.at);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(o.to[c] + at, load(o.from[c] + at) +
                                        o.sign * (load(o.flow->velocity[c] + at) + gradient.at[c]));
        }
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
