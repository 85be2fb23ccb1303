/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The flow's state and storage. */

#include "fluid/flow.h"

#include "grid/memory.h"

#include <stdlib.h>

enum { PIPELINE_ROWS = 34 }; /* what flow_predict keeps at once, with some to spare */

bool flow_create(struct flow *flow, const struct grid *grid, const struct team *team,
                 double density, double viscosity)
{
    flow->grid = grid;
    flow->team = team;
    flow->density = density;
    flow->viscosity = viscosity;
    double **const fields[] = {&flow->velocity[X], &flow->velocity[Y], &flow->pressure,
                               &flow->next[X],     &flow->next[Y],     &flow->edge[X],
                               &flow->edge[Y],     &flow->potential,   &flow->earlier_pressure};
    flow->memory = fields_allocate(grid, DENSE, LENGTH(fields), fields);
    flow->seams =
        aligned_zeros((size_t)((grid->cells[Y] / BLOCK + 1) * grid->stride), sizeof(double));
    if (!flow->memory || !flow->seams || !walls_create(&flow->walls, grid) ||
        !walls_create(&flow->next_walls, grid) ||
        !direct_create(&flow->mac, grid, CELLS, pressure_conditions(grid)) ||
        !direct_create(&flow->nodal, grid, NODES, pressure_conditions(grid)))
        return false;
    direct_factor(&flow->mac, 0, laplacian_weights(grid, 1).at);
    direct_factor(&flow->nodal, 0, laplacian_weights(grid, 1).at);
    return true;
}

void flow_free(struct flow *flow)
{
    free(flow->memory);
    free(flow->seams);
    walls_free(&flow->walls);
    walls_free(&flow->next_walls);
    direct_free(&flow->mac);
    direct_free(&flow->nodal);
}

size_t flow_scratch(const struct grid *grid)
{
    const ptrdiff_t longest = index_max(grid->cells[X], grid->stretched ? grid->cells[Y] : 0);
    return transform_scratch(longest) + (size_t)(PIPELINE_ROWS * (grid->stride + WIDEST + WIDEST));
}

void flow_measure(const struct flow *flow, double *const velocity[AXES], double speed[AXES])
{
    const struct box box = grid_box(flow->grid);
    for (enum axis c = X; c < AXES; c++) {
        vec greatest = splat(0);
        FOR_EACH (j, box, Y) {
            const struct row_metric row = row_metric(flow->grid, j, flow->grid->stretched);
            FOR_EACH_VEC (i, box) {
                const struct metric m = metric_at(&row, i);
                const vec w = load(velocity[c] + i + j * flow->grid->stride);
                greatest = greater_speed(greatest, (c == X ? m.per_size[X] : m.per_size[Y]) * w,
                                         before(i, box.high[X]));
            }
        }
        speed[c] = lane_max(greatest);
    }
}

void flow_refresh(struct flow *flow)
{
    fill_velocity_ghosts(flow->grid, flow->team, &flow->walls, flow->velocity);
    flow_measure(flow, flow->velocity, flow->speed);
}

void flow_accept(struct flow *flow)
{
    for (enum axis c = X; c < AXES; c++) {
        SWAP(flow->velocity[c], flow->next[c]);
        flow->speed[c] = flow->next_speed[c];
    }
    SWAP(flow->walls, flow->next_walls);
    SWAP(flow->earlier_pressure, flow->pressure);
    SWAP(flow->pressure, flow->potential);
    fill_velocity_ghosts(flow->grid, flow->team, &flow->walls, flow->velocity);
}
