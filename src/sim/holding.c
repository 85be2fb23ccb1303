/* How obstacles hold the flow.  Each acts on the velocity that the step would give under the old
 * pressure, so the projection that follows has only the change of pressure to add.  A step
 * that is cut short takes its share of what a usual one would: see pace.c. */

#include "sim/sim.h"

static double diffusion(const struct sim *sim)
{
    return sim->pace.usual * sim->settings.viscosity / sim->settings.density;
}

void hold_acceleration(struct sim *sim, double dt)
{
    const double usual = fmax(dt, sim->pace.usual);
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k]) {
            const double keeps = held_cell_keeps(cell, diffusion(sim));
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
            const double loses = 1 - held_cell_keeps(cell, diffusion(sim));
            const double rate = cell->share * density * grid_cell_area(grid) /
                                (dt * (1 + sim->coupling.mobility[cell->index]));
            double lost[AXES];
            for (enum axis c = X; c < AXES; c++) {
                const double spared = sim->pace.leniency * sim->flow.velocity[c][cell->index];
                lost[c] = loses * (sim->flow.next[c][cell->index] - pushed.at[c][0] - spared);
                sim->flow.next[c][cell->index] -= lost[c];
            }
            load_add(&obstacle->next_load, grid_point(grid, cell->at[X], cell->at[Y]),
                     rate * lost[X], rate * lost[Y]);
        }
    }
}

void hold_state(struct sim *sim)
{
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            for (enum axis c = X; c < AXES && isinf(cell->drag); c++)
                sim->flow.velocity[c][cell->index] = 0;
}
