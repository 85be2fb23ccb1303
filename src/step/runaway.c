/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "step/runaway.h"

#include "step/limits.h"

enum { RUNAWAY_COURANT = 4 };

struct fault fastest_cell(const struct sim *sim, enum fault_kind kind)
{
    const struct grid *grid = &sim->grid;
    struct fault fault = {.kind = kind, .place = domain_point(grid, 0, 0)};
    double greatest = 0;
    FOR_EACH (j, grid_box(grid), Y)
        FOR_EACH (i, grid_box(grid), X) {
            const ptrdiff_t at = i + j * grid->stride;
            double speed = hypot(sim->flow.next[X][at], sim->flow.next[Y][at]);
            if (!isfinite(speed))
                speed = hypot(sim->flow.velocity[X][at], sim->flow.velocity[Y][at]);
            if (speed > greatest) {
                greatest = speed;
                fault.place = domain_point(grid, i, j);
            }
        }
    return fault;
}

bool has_run_away(const struct sim *sim, double dt)
{
    const double cells = RUNAWAY_COURANT * sim_advective_reach(sim);
    for (enum axis axis = X; axis < AXES; axis++)
        if (!(sim->flow.next_speed[axis] * dt < cells * sim->grid.spacing[axis]))
            return true;
    return false;
}
