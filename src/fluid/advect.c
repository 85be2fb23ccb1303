/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fluid/advect.h"

#include "fluid/backflow.h"
#include "grid/memory.h"

/* The projected velocity on the edges at index AT, between cells that are ACROSS apart in memory
 * and 1 / PER_LENGTH in space. */
INLINE vec projected(const double *edge, const double *q, ptrdiff_t at, ptrdiff_t across,
                     vec per_length)
{
    return minus_product(load(edge + at), per_length, change_across(q + at, across));
}

/* Advects row J.  LEVEL holds the projected velocity through its bottom, and is given that through
 * its top, which if SOLENOIDAL is not read but summed. */
INLINE void advect_row(const struct flow *flow, const struct flow_step *step, ptrdiff_t j,
                       bool solenoidal, double *level, bool stretched)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t stride = grid->stride;
    const double dt = step->dt;
    const struct weights viscous =
        laplacian_weights(grid, step->implicit ? 0 : dt * flow->viscosity / flow->density);
    const double per_length[AXES] = {1 / grid->spacing[X], 1 / grid->spacing[Y]};
    const double aspect = grid->spacing[Y] / grid->spacing[X];
    const double increment[AXES] = {dt * step->uniform[X], dt * step->uniform[Y]};
    const double *const w[AXES] = {flow->velocity[X], flow->velocity[Y]};
    const double *const edge[AXES] = {flow->edge[X], flow->edge[Y]};
    double *const next[AXES] = {flow->next[X], flow->next[Y]};
    const double *q = flow->potential;
    const bool at_seam = (j + 1) % BLOCK == 0 || j + 1 == grid->cells[Y];
    const double *const beyond[AXES] = {at_seam ? flow_seam(flow, j / BLOCK)
                                                : next[X] + (j + 1) * stride,
                                        next[Y] + j * stride + 1};
    const double conserving = step->conservative ? 1 : 0;
    const struct row_metric row = row_metric(grid, j, stretched);
    for (ptrdiff_t i = 0, at = j * stride, nx = grid->cells[X]; i < nx; i += LANES, at += LANES) {
        const ptrdiff_t coming = at + lead(7);
        prefetch(q + coming + (solenoidal ? 0 : stride));
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            prefetch(w[c] + coming + stride);
            if (c == X || !solenoidal)
                prefetch(edge[c] + coming + axis_step(c, stride));
            prefetch_for_write(next[c] + coming + (c == X ? stride : 0));
        }
        const struct metric m = metric_at(&row, i);
        const vec low[AXES] = {projected(edge[X], q, at, 1, per_length[X] * m.per_gap[X][0]),
                               load(level + i)};
        vec stretch[AXES];
        stretch[X] = projected(edge[X], q, at + 1, 1, per_length[X] * m.per_gap[X][1]) - low[X];
        stretch[Y] = solenoidal ? -aspect * m.size[Y] * m.per_size[X] * stretch[X]
                                : projected(edge[Y], q, at + stride, stride,
                                            per_length[Y] * m.per_gap[Y][1]) -
                                      low[Y];
        store(level + i, low[Y] + stretch[Y]);
        vec courant[AXES];
        vec mean[AXES];
        UNROLL
        for (enum axis axis = X; axis < AXES; axis++) {
            courant[axis] = dt * per_length[axis] * m.per_size[axis];
            mean[axis] = plus_product(low[axis], 0.5, stretch[axis]);
        }
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const enum axis other = other_axis(c);
            const vec change = load(beyond[c] + i) - load(next[c] + at);
            const vec unlike = mean[c] - plus_product(load(next[c] + at), 0.5, change);
            const vec advection =
                plus_product(courant[c] * stretch[c] * plus_product(mean[c], conserving, unlike),
                             courant[other] * mean[other], change);
            store(next[c] + at,
                  load(w[c] + at) + (cell_laplacian(&m, w[c] + at, stride, viscous.at) +
                                     increment[c] - advection));
        }
    }
}

static void advect_slabs(const void *context, struct piece slabs)
{
    const struct flow flow = *((const struct flow_task *)context)->flow;
    const struct flow_step step = *((const struct flow_task *)context)->step;
    const struct grid *grid = flow.grid;
    const bool solenoidal = !step.dilatation;
    FOR_EACH_IN (slab, slabs) {
        const struct box box = box_in_slab(grid_box(grid), slab);
        const vec per_length = splat(1 / (grid->spacing[Y] * relative_gap(grid, Y, box.low[Y])));
        FOR_EACH_VEC (i, box)
            store(slabs.scratch + i,
                  projected(flow.edge[Y], flow.potential, i + box.low[Y] * grid->stride,
                            grid->stride, per_length));
        FOR_EACH (j, box, Y)
            if (solenoidal)
                SPECIALISED(grid, advect_row, &flow, &step, j, true, slabs.scratch);
            else
                SPECIALISED(grid, advect_row, &flow, &step, j, false, slabs.scratch);
    }
}

void flow_advect(struct flow *flow, const struct flow_step *step)
{
    team_loop(flow->team, round_up(flow->grid->cells[Y], BLOCK) / BLOCK, 1, advect_slabs,
              &(struct flow_task){flow, step});
    flow_brake_backflow(flow, step->dt);
}

/* The index within the grid of cell K along AXIS, or of an edge if that may be at the far side. */
static ptrdiff_t fold_index(const struct grid *grid, enum axis axis, ptrdiff_t k, bool edge)
{
    const ptrdiff_t n = grid->cells[axis];
    return grid_is_periodic(grid, axis) ? wrap(k, n) : index_clamp(k, 0, edge ? n : n - 1);
}

INLINE void write_edge_velocities(const struct flow *flow, enum axis axis, struct box box,
                                  double scale, double *restrict out, ptrdiff_t pitch,
                                  bool stretched)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t across = axis_step(axis, grid->stride);
    const double per_length = 1 / grid->spacing[axis];
    for (ptrdiff_t i = box.low[X], piece; i < box.high[X]; i += piece) {
        const ptrdiff_t first = fold_index(grid, X, i, axis == X);
        const bool repeats = !grid_is_periodic(grid, X) && i < 0;
        piece = repeats ? 1 : index_clamp(grid->cells[X] - first, 1, box.high[X] - i);
        FOR_EACH (j, box, Y) {
            const ptrdiff_t folded = fold_index(grid, Y, j, axis == Y);
            const struct row_metric row = row_metric(grid, folded, stretched);
            const ptrdiff_t at = first + folded * grid->stride;
            const double *edge = flow->edge[axis] + at;
            const double *q = flow->potential + at;
            double *to = out + (i - box.low[X]) + (j - box.low[Y]) * pitch;
            for (ptrdiff_t k = 0; k < piece; k += LANES) {
                const struct metric m = metric_at(&row, first + k);
                const vec per_gap = axis == X ? m.per_gap[X][0] : m.per_gap[Y][0];
                store(to + k, scale * projected(edge, q, k, across, per_length * per_gap));
            }
        }
    }
}

void flow_edge_velocities(const struct flow *flow, enum axis axis, struct box box, double scale,
                          double *restrict out, ptrdiff_t pitch)
{
    SPECIALISED(flow->grid, write_edge_velocities, flow, axis, box, scale, out, pitch);
}

void flow_seal_cell(struct flow *flow, ptrdiff_t i, ptrdiff_t j)
{
    const struct grid *grid = flow->grid;
    const double *q = flow->potential;
    for (enum axis axis = X; axis < AXES; axis++)
        for (ptrdiff_t end = 0; end < 2; end++) {
            const ptrdiff_t at =
                fold_index(grid, X, i + (axis == X ? end : 0), axis == X) +
                fold_index(grid, Y, j + (axis == Y ? end : 0), axis == Y) * grid->stride;
            flow->edge[axis][at] =
                (q[at] - q[at - axis_step(axis, grid->stride)]) / grid->spacing[axis];
        }
}
