/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How obstacles hold the flow.  Each acts on the velocity that the step would give under the old
 * pressure, so the projection that follows has only the change of pressure to add.  A step
 * that is cut short takes its share of what a usual one would: see pace.c. */

#include "sim/holding.h"

#include "flow/advect.h"

/* Lists the cells that are THIN, or those that are not, unless the barrier's field marks them. */
static bool list_inner_cells(struct sim *sim, bool thin)
{
    struct holding *holding = &sim->holding;
    double *listed = holding->barrier.field;
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k]) {
            if (!isinf(cell->drag) || cell->thin != thin || listed[cell->index] != 0)
                continue;
            listed[cell->index] = 1;
            if (!LIST_APPEND(&holding->barrier.cells,
                             (struct barrier_cell){.index = cell->index}) ||
                !LIST_APPEND(&holding->holders, (struct holder){sim->obstacles.items[k], cell}))
                return false;
        }
    return true;
}

bool hold_reserve(struct sim *sim)
{
    struct holding *holding = &sim->holding;
    struct barrier *barrier = &holding->barrier;
    if (holding->obstacles == sim->obstacles.count)
        return true;
    if (!barrier_reserve(barrier, &sim->grid))
        return false;
    field_clear(&sim->grid, barrier->field);
    barrier->cells.count = holding->holders.count = 0;
    if (!list_inner_cells(sim, true))
        return false;
    barrier->thin = barrier->cells.count;
    if (!list_inner_cells(sim, false))
        return false;
    holding->obstacles = sim->obstacles.count;
    return true;
}

/* The share of its velocity that a cell keeps.  Round a sharp edge the boundary layer is thinner
 * than a cell, and a drag by viscosity alone would leave a staircase, whose steps change the lift
 * as the edge moves within its cell.  There the viscosity is at least that which a cell can
 * resolve. */
static double share_kept(const struct sim *sim, const struct obstacle *obstacle,
                         const struct held_cell *cell)
{
    const struct grid *grid = &sim->grid;
    double nu = sim->settings.viscosity / sim->settings.density;
    for (enum side side = LEFT; side < SIDES && obstacle->has_thin_part && !isinf(cell->drag);
         side++) {
        const ptrdiff_t at =
            cell->index + (side_is_high(side) ? 1 : -1) * axis_step(side_axis(side), grid->stride);
        const double speed = hypot(sim->flow.velocity[X][at], sim->flow.velocity[Y][at]);
        nu = fmax(nu, speed * grid_finest(grid) / 2);
    }
    return held_cell_keeps(cell, sim->pace.usual * nu);
}

void hold_acceleration(struct sim *sim, double dt)
{
    const double usual = fmax(dt, sim->pace.usual);
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k]) {
            const double keeps = share_kept(sim, sim->obstacles.items[k], cell);
            for (enum axis c = X; c < AXES; c++) {
                double *a = sim->coupling.acceleration[c] + cell->index;
                *a = keeps * *a - (1 - keeps) * sim->flow.velocity[c][cell->index] / usual;
            }
        }
}

void hold_edges(struct sim *sim)
{
    for (size_t k = 0; k < sim->obstacles.count && sim->solids.count > 0; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            if (isinf(cell->drag))
                flow_seal_cell(&sim->flow, cell->at[X], cell->at[Y]);
}

void hold_velocity(struct sim *sim, double dt)
{
    const struct grid *grid = &sim->grid;
    const double density = sim->settings.density;
    const struct weights push = gradient_weights(grid, dt / density);
    for (size_t k = 0; k < sim->obstacles.count; k++) {
        struct obstacle *obstacle = sim->obstacles.items[k];
        obstacle->next_load = (struct load){{0, 0}, 0};
        FOR_EACH_HELD (cell, obstacle) {
            const struct vec2 pushed =
                node_gradient(sim->flow.pressure + cell->index, grid->stride, push.at);
            const double loses = 1 - share_kept(sim, obstacle, cell);
            if (sim->scheme->sharp) /* an incremental projection would fight the hold */
                sim->mixture.solid_cells[cell->index] = 0;
            const double rate = cell->share * density * grid_cell_area(grid) /
                                (dt * (1 + sim->coupling.excess_beta[cell->index]));
            double lost[AXES];
            for (enum axis c = X; c < AXES; c++) {
                const double spared = sim->pace.residual_share * sim->flow.velocity[c][cell->index];
                lost[c] = loses * (sim->flow.next[c][cell->index] - pushed.at[c][0] - spared);
                sim->flow.next[c][cell->index] -= lost[c];
            }
            load_add(&obstacle->next_load, grid_point(grid, cell->at[X], cell->at[Y]),
                     rate * lost[X], rate * lost[Y]);
        }
    }
}

bool hold_projection(struct sim *sim, const struct flow_step *step)
{
    const struct holding *holding = &sim->holding;
    size_t held = 0;
    const bool converged = barrier_project(&holding->barrier, &sim->flow, *step, &held);
    for (size_t k = 0; k < held; k++) {
        const struct holder holder = holding->holders.items[k];
        const double *impulse = holding->barrier.cells.items[k].impulse;
        const double rate = sim->settings.density * grid_cell_area(&sim->grid) / step->dt;
        load_add(&holder.obstacle->next_load,
                 grid_point(&sim->grid, holder.cell->at[X], holder.cell->at[Y]), -rate * impulse[X],
                 -rate * impulse[Y]);
    }
    return converged;
}

void hold_state(struct sim *sim)
{
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            for (enum axis c = X; c < AXES && isinf(cell->drag); c++)
                sim->flow.velocity[c][cell->index] = 0;
}
