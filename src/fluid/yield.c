/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fluid/yield.h"

#include "fluid/relax.h"
#include "grid/stencil.h"

static void yield_slabs(const void *context, struct piece slabs)
{
    const struct flow_task *task = context;
    const struct flow *flow = task->flow;
    const struct grid *grid = flow->grid;
    const struct density_map density = task->step->density;
    const struct weights push = gradient_weights(grid, task->step->dt / flow->density);
    const double *relaxed = flow_relaxation(flow, task->step);
    FOR_EACH_IN (slab, slabs)
        FOR_EACH_RUN (run, density.region, slab) {
            const struct box box = run_cells(grid, run, slab);
            FOR_EACH (j, box, Y)
                FOR_EACH_VEC (i, box) {
                    const ptrdiff_t at = i + j * grid->stride;
                    /* An obstacle's cells are left out, since a barrier cannot undo a divergence.
                     */
                    const vec excess_beta =
                        load(task->step->incremental + at) * load(density.excess_beta + at);
                    const struct vec2 old =
                        node_gradient(flow->pressure + at, grid->stride, push.at);
                    const struct vec2 expected = node_gradient(relaxed + at, grid->stride, push.at);
                    const struct vec2 found =
                        node_gradient(flow->potential + at, grid->stride, push.at);
                    UNROLL
                    for (enum axis c = X; c < AXES; c++)
                        accumulate(flow->next[c] + at,
                                   keep(before(i, box.high[X]),
                                        excess_beta * (old.at[c] + expected.at[c] - found.at[c])));
                }
        }
}

void flow_yield(const struct flow *flow, const struct flow_step *step)
{
    team_loop(flow->team, step->density.region->slabs, 1, yield_slabs,
              &(struct flow_task){flow, step});
}
