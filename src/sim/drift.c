#include "sim/sim.h"

bool drifts(const struct sim *sim, enum axis axis)
{
    const struct grid *grid = &sim->grid;
    const enum axis other = other_axis(axis);
    const bool slides = grid_is_periodic(grid, other) || (grid->sides[low_side(other)] == FREE_SLIP &&
                                                         grid->sides[high_side(other)] == FREE_SLIP);
    return sim->solids.count > 0 && grid_is_periodic(grid, axis) && slides &&
           sim->obstacles.count == 0 && !sim->mixture.tethered;
}

double mean_momentum(const struct sim *sim, const double *velocity)
{
    const struct grid *grid = &sim->grid;
    const ptrdiff_t nx = grid->cells[X];
    PARALLEL_FOR(&sim->team)
    for (ptrdiff_t j = 0; j < grid->cells[Y]; j++) {
        const double *w = velocity + j * grid->stride;
        const double *excess = sim->mixture.excess + j * grid->stride;
        vec sum = splat(0);
        for (ptrdiff_t i = 0; i < nx; i += LANES)
            sum += keep(before(i, nx), load(w + i));
        sum *= sim->settings.density;
        FOR_EACH_RUN (run, &sim->mixture.region, j / BLOCK)
            for (ptrdiff_t i = run->low; i < run->high; i += LANES)
                sum += keep(before(i, nx), load(excess + i) * load(w + i));
        sim->team.row_sums[j] = lane_sum(sum);
    }
    return team_total(&sim->team, grid->cells[Y]) / (double)(nx * grid->cells[Y]);
}

void remove_drift(struct sim *sim, enum axis axis, double wanted)
{
    const struct grid *grid = &sim->grid;
    double *velocity = sim->flow.next[axis];
    const double drift = (mean_momentum(sim, velocity) - wanted) / sim->mixture.mean_density;
    PARALLEL_FOR(&sim->team)
    for (ptrdiff_t j = 0; j < grid->cells[Y]; j++)
        for (ptrdiff_t i = 0; i < grid->cells[X]; i += LANES)
            accumulate(velocity + i + j * grid->stride, splat(-drift));
}
