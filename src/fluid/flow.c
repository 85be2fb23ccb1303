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
    double **const fields[] = {&flow->velocity[X],      &flow->velocity[Y], &flow->pressure,
                               &flow->earlier_pressure, &flow->next[X],     &flow->next[Y],
                               &flow->edge[X],          &flow->edge[Y],     &flow->potential};
    flow->memory = fields_allocate(grid, DENSE, LENGTH(fields), fields);
    if (!flow->memory || !walls_create(&flow->walls, grid) ||
        !walls_create(&flow->next_walls, grid) ||
        !direct_create(&flow->mac, grid, CELLS, pressure_conditions(grid)) ||
        !direct_create(&flow->nodal, grid, NODES, pressure_conditions(grid)))
        return false;
    direct_factor(&flow->mac, 0, laplacian_weights(grid, 1).at);
    direct_factor(&flow->nodal, 0, laplacian_weights(grid, 1).at);
    return true;
}

static void free_implicit(struct flow *flow)
{
    free(flow->implicit.memory);
    flow->implicit.memory = NULL;
    for (enum axis c = X; c < AXES; c++) {
        direct_free(&flow->implicit.solvers[c]);
        flow->implicit.solvers[c] = (struct direct){0};
    }
}

void flow_free(struct flow *flow)
{
    free(flow->memory);
    walls_free(&flow->walls);
    walls_free(&flow->next_walls);
    direct_free(&flow->mac);
    direct_free(&flow->nodal);
    free_implicit(flow);
    free(flow->relaxed.memory);
    region_free(&flow->relaxed.region);
    free(flow->iterated.memory);
    free(flow->iterated.work.memory);
}

size_t flow_scratch(const struct grid *grid)
{
    const ptrdiff_t longest = index_max(grid->cells[X], grid->stretched ? grid->cells[Y] : 0);
    return transform_scratch(longest) + (size_t)(PIPELINE_ROWS * (grid->stride + WIDEST + WIDEST));
}

static bool reserve_implicit(struct flow *flow)
{
    if (flow->implicit.memory)
        return true;
    double **const fields[] = {&flow->implicit.change[X], &flow->implicit.change[Y]};
    flow->implicit.memory = fields_allocate(flow->grid, DENSE, LENGTH(fields), fields);
    bool made = flow->implicit.memory != NULL;
    for (enum axis c = X; c < AXES; c++)
        made = made && direct_create(&flow->implicit.solvers[c], flow->grid, CELLS,
                                     velocity_conditions(flow->grid, c));
    if (!made)
        free_implicit(flow);
    return made;
}

static bool reserve_iterated(struct flow *flow)
{
    double **const fields[] = {&flow->iterated.resistance};
    if (!flow->iterated.memory)
        flow->iterated.memory = fields_allocate(flow->grid, DENSE, LENGTH(fields), fields);
    return flow->iterated.memory &&
           (flow->iterated.work.memory || iteration_create(&flow->iterated.work, flow->grid));
}

static bool reserve_relaxed(struct flow *flow)
{
    double **const fields[] = {&flow->relaxed.beta, &flow->relaxed.expected,
                               &flow->relaxed.iterates[0], &flow->relaxed.iterates[1]};
    if (flow->relaxed.memory)
        return true;
    region_free(&flow->relaxed.region);
    if (region_create(&flow->relaxed.region, flow->grid))
        flow->relaxed.memory = fields_allocate(flow->grid, SPARSE, LENGTH(fields), fields);
    return flow->relaxed.memory != NULL;
}

bool flow_reserve(struct flow *flow, const struct flow_step *step)
{
    return (!step->implicit || reserve_implicit(flow)) &&
           (step->sweeps == 0 || reserve_relaxed(flow)) &&
           ((step->mac == ONE_SOLVE && step->nodal == ONE_SOLVE) || reserve_iterated(flow));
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

static void map_rows(const void *context, struct piece rows)
{
    const struct flow_task *task = context;
    const struct grid *grid = task->flow->grid;
    const struct density_map density = task->step->density;
    double *resistance = task->flow->iterated.resistance;
    FOR_EACH_IN (j, rows) {
        const ptrdiff_t row = j * grid->stride;
        for (ptrdiff_t at = row, end = at + grid->cells[X]; at <= end; at += LANES)
            store(resistance + at, splat(1));
        FOR_EACH_RUN (run, density.region, j / BLOCK)
            for (ptrdiff_t at = row + run->low; at < row + run->high; at += LANES)
                store(resistance + at, 1 / (1 + load(density.excess_beta + at)));
    }
}

void flow_map_resistance(struct flow *flow, const struct density_map *density)
{
    const struct grid *grid = flow->grid;
    team_loop(flow->team, grid->cells[Y], ROWS_AT_ONCE, map_rows,
              &(struct flow_task){flow, &(struct flow_step){.density = *density}});
    struct conditions conditions = pressure_conditions(grid);
    for (enum side side = LEFT; side < SIDES; side++)
        if (conditions.on[side] == DIRICHLET)
            conditions.on[side] = NEUMANN;
    fill_cell_ghosts(grid, flow->team, conditions, flow->iterated.resistance);
}

double flow_round_off(const struct flow *flow)
{
    const double error = 1e-14 * (flow->speed[X] + flow->speed[Y]);
    return error * error * domain_cells(flow->grid);
}
