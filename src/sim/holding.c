/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How obstacles hold the flow.  Each acts on the velocity that the step would give under the old
 * pressure, so the projection that follows has only the change of pressure to add.  A step
 * that is cut short takes its share of what a usual one would: see pace.c.
 *
 * That leaves a little velocity in them, which does no harm while all are fixed.  Once any moves,
 * the hold is made part of the projection instead: see binding.h. */

#include "sim/holding.h"

#include "fluid/advect.h"
#include "sim/binding.h"
#include "sim/carrying.h"

/* Lists the cells that are THIN, or those that are not, unless the barrier's field marks them. */
static bool list_inner_cells(struct sim *sim, bool thin)
{
    struct holding *holding = &sim->holding;
    double *listed = holding->barrier.field;
    for (size_t k = 0; k < sim->obstacles.count && !any_moves(sim); k++)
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

/* Advection takes the velocity beside a body to reach the body's own at the next cell's centre, and
 * not at the surface.  Where the body moves toward the cell, and so is upwind of it, one part of
 * this rate makes up for that, as the drag does for viscosity.  But the slip across a wall falls
 * faster than the distance from it, and any that is left when the wall arrives jolts the pressure.
 * Two more parts take most of the ripple out of a towed cylinder's drag, and under 1% of its mean.
 */
static const double SWEEPING = 3;

static double sweeping_rate(const struct obstacle *obstacle, const struct grid *grid,
                            const struct held_cell *cell, struct point velocity)
{
    const struct window *window = &obstacle->window;
    const double *phi = window->phi + window_index(window, cell->at[X], cell->at[Y]);
    double rate = 0;
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        const ptrdiff_t out = side_is_high(side) ? 1 : -1;
        const double beside = phi[out * axis_step(axis, window->stride)];
        const double approach = -(double)out * velocity.at[axis] / grid->spacing[axis];
        if (beside < 0 && approach > 0)
            rate -= beside / *phi * approach;
    }
    return SWEEPING * rate;
}

static struct point arm_of(const struct obstacle *obstacle, const struct grid *grid,
                           const struct held_cell *cell)
{
    return point_minus(grid_point(grid, cell->at[X], cell->at[Y]), obstacle->rigid->pose.to);
}

/* Round a sharp edge the boundary layer is thinner than a cell, and a drag by viscosity alone would
 * leave a staircase, whose steps change the lift as the edge moves within its cell.  There the
 * viscosity is at least that which a cell can resolve. */
double hold_grip(const struct sim *sim, const struct obstacle *obstacle,
                 const struct held_cell *cell, double usual)
{
    if (isinf(cell->drag))
        return INFINITY;
    const struct grid *grid = &sim->grid;
    const struct point own =
        velocity_at(obstacle->rigid->now.velocity, arm_of(obstacle, grid, cell));
    double nu = sim->settings.viscosity / sim->settings.density;
    for (enum side side = LEFT; side < SIDES && obstacle->has_thin_part; side++) {
        const ptrdiff_t at =
            cell->index + (side_is_high(side) ? 1 : -1) * axis_step(side_axis(side), grid->stride);
        const double speed =
            hypot(sim->flow.velocity[X][at] - own.at[X], sim->flow.velocity[Y][at] - own.at[Y]);
        nu = fmax(nu, speed * grid_finest(grid) / 2);
    }
    const double grip = usual * nu * cell->drag;
    return obstacle->moves ? grip + usual * sweeping_rate(obstacle, grid, cell, own) : grip;
}

static double share_kept(const struct sim *sim, const struct obstacle *obstacle,
                         const struct held_cell *cell)
{
    return 1 / (1 + hold_grip(sim, obstacle, cell, sim->pace.usual));
}

void hold_acceleration(struct sim *sim, double dt)
{
    const double usual = fmax(dt, sim->pace.usual);
    carry_begin(sim, dt);
    for (size_t k = 0; k < sim->obstacles.count; k++) {
        const struct obstacle *obstacle = sim->obstacles.items[k];
        const struct triple velocity = obstacle->rigid->now.velocity;
        const struct triple change = triple_plus(obstacle->rigid->next.velocity, -1, velocity);
        FOR_EACH_HELD (cell, obstacle) {
            const double keeps = share_kept(sim, obstacle, cell);
            const struct point arm = arm_of(obstacle, &sim->grid, cell);
            for (enum axis c = X; c < AXES; c++) {
                const double slip =
                    sim->flow.velocity[c][cell->index] - velocity_at(velocity, arm).at[c];
                const double own = velocity_at(change, arm).at[c] / dt -
                                   velocity.at[TURN] * velocity.at[TURN] * arm.at[c];
                double *a = sim->coupling.acceleration[c] + cell->index;
                *a = keeps * *a - (1 - keeps) * slip / usual + (1 - keeps) * own;
            }
        }
    }
}

struct fault hold_edges(struct sim *sim, double dt)
{
    for (size_t k = 0; k < sim->obstacles.count && sim->solids.count > 0; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            if (isinf(cell->drag) && !sim->obstacles.items[k]->moves)
                flow_seal_cell(&sim->flow, cell->at[X], cell->at[Y]);
    return any_moves(sim) ? carry_place(sim, dt) : (struct fault){.kind = NO_FAULT};
}

struct fault hold_velocity(struct sim *sim, const struct flow_step *step)
{
    if (any_moves(sim))
        return bind_cells(sim, step) ? carry_meet(sim) : (struct fault){.kind = NO_MEMORY};
    const double dt = step->dt;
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
    return (struct fault){.kind = NO_FAULT};
}

struct fault hold_projection(struct sim *sim, const struct flow_step *step)
{
    if (any_moves(sim))
        return bind_step(sim, step);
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
    return fault_unless(converged, NOT_CONVERGED);
}

bool hold_state(struct sim *sim, const struct density_map *density, bool last)
{
    if (any_moves(sim)) {
        const bool converged = bind_state(sim, density).kind == NO_FAULT;
        for (size_t k = 0; k < sim->obstacles.count && converged && last; k++)
            sim->obstacles.items[k]->rigid->now.fresh = false;
        return converged;
    }
    for (size_t k = 0; k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            for (enum axis c = X; c < AXES && isinf(cell->drag); c++)
                sim->flow.velocity[c][cell->index] = 0;
    return barrier_make_solenoidal(&sim->holding.barrier, &sim->flow, density);
}
