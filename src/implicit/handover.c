/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "implicit/handover.h"

/* Shares out a FORCE among the cells around (I, J) that are still in or beside a body. */
static void share_out(const struct balance *b, ptrdiff_t i, ptrdiff_t j, struct point force)
{
    const struct grid *grid = b->flow->grid;
    ptrdiff_t heirs[9];
    size_t count = 0;
    for (ptrdiff_t k = 0; k < (ptrdiff_t)LENGTH(heirs); k++) {
        const ptrdiff_t cell[AXES] = {i + k % 3 - 1, j + k / 3 - 1};
        bool exists = true;
        for (enum axis axis = X; axis < AXES; axis++)
            exists &=
                grid_is_periodic(grid, axis) || (cell[axis] >= 0 && cell[axis] < grid->cells[axis]);
        if (exists && b->role[grid_index(grid, cell[X], cell[Y])] >= NEARBY)
            heirs[count++] = grid_index(grid, cell[X], cell[Y]);
    }
    const struct explicit_weights w = explicit_weights(b);
    for (size_t k = 0; k < count; k++)
        for (enum axis c = X; c < AXES; c++) {
            const double part = -force.at[c] / (double)count;
            b->load[c][heirs[k]] += w.load[FORMER] * part;
            b->withheld[c][heirs[k]] += w.withheld[FORMER] * part;
        }
}

void hand_over_memory(const struct system *system)
{
    const struct balance *b = &system->balance;
    const struct past *past = &b->step.past;
    const struct flow *flow = b->flow;
    const struct grid *grid = flow->grid;
    if (!past->region || past->implicit || b->step.implicit)
        return;
    const struct weights push = gradient_weights(grid, 1 / flow->density);
    for (ptrdiff_t slab = 0; slab < past->region->slabs; slab++)
        FOR_EACH_REGION_VEC (i, j, past->region, grid_box(grid), slab) {
            const ptrdiff_t at = i + j * grid->stride;
            unsigned lanes = lane_bits(is_finite(load(past->acceleration[X] + at)) &
                                       ~has_role(b->role + at, NEARBY) & before(i, grid->cells[X]));
            if (!lanes)
                continue;
            struct vec2 memory = node_gradient(flow->pressure + at, grid->stride, push.at);
            for (enum axis c = X; c < AXES; c++)
                memory.at[c] +=
                    load(past->acceleration[c] + at) - load(past->withheld[c] + at) -
                    (b->step.uniform[c] - system->statement.force_change[c] / flow->density);
            while (lanes) {
                const ptrdiff_t lane = pop_lane(&lanes);
                share_out(b, i + lane, j, (struct point){{memory.at[X][lane], memory.at[Y][lane]}});
            }
        }
}
