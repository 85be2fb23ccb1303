/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The limits on the time step, and the choice between explicit and implicit viscosity. */

#include "sim/limits.h"

#include "sim/carrying.h"

static const double WAVE_COURANT = 0.4;      /* by the speed of shear waves at rest */
static const double STRETCHED_COURANT = 0.6; /* and by their measured speed in strained solid */
static const double SHARP_STRETCHED_COURANT =
    0.44; /* strain stiffens all of a sharp solid's modes */
static const double COURANT_NUMBER = 0.5;

/* An implicit step must be this much longer than an explicit one to repay its cost. */
static double implicit_gain(const struct sim *sim)
{
    return any_moves(sim) ? 4 : 2;
}

/* The stability limit of explicit diffusion at the kinematic viscosity NU. */
static double diffusion_limit(const struct grid *grid, double nu)
{
    const struct weights weights = laplacian_weights(grid, 2 * nu);
    return 1 / (weights.at[X] + weights.at[Y]);
}

/* Implicit viscosity is stable at any step.  For accuracy, nu over the width of the domain is
 * treated as a speed, which keeps the error in time in proportion to that in space. */
static double implicit_limit(const struct grid *grid, double nu)
{
    double width = fmax(domain_length(grid, X), domain_length(grid, Y));
    for (enum axis axis = X; axis < AXES; axis++)
        if (!grid_is_periodic(grid, axis))
            width = fmin(width, domain_length(grid, axis));
    return 0.05 * grid_finest(grid) * width / nu;
}

static void shorten(struct plan *plan, enum limit limit, double dt)
{
    plan->limits[limit] = dt < plan->limits[limit] ? dt : plan->limits[limit];
}

static void limit_by_solid(struct plan *plan, const struct sim *sim, const struct solid *solid)
{
    const struct grid *grid = &sim->grid;
    bool rooted = false; /* a sharp solid is stiffest where its surface meets a side of the grid */
    for (enum side side = LEFT; side < SIDES; side++)
        rooted |= sim->scheme->sharp && solid->touches[side];
    shorten(plan, SHEAR_WAVES,
            (rooted ? 0.9 : 1) * WAVE_COURANT * grid_finest(grid) / solid->wave_speed);
    shorten(plan, SOLID_VISCOSITY,
            diffusion_limit(grid, sim->scheme->diffusivity(solid, &sim->mixture, plan->implicit)));
    for (size_t k = 0; k < solid->tethers.count; k++)
        shorten(plan, TETHERS, 0.5 / sqrt(solid->tethers.items[k].stiffness));
}

static struct plan plan_for(const struct sim *sim, bool ahead, bool implicit)
{
    const struct grid *grid = &sim->grid;
    const struct settings *settings = &sim->settings;
    struct plan plan = {.dt = INFINITY, .implicit = implicit};
    for (enum limit limit = ADVECTION; limit < LIMITS; limit++)
        plan.limits[limit] = INFINITY;

    for (enum axis axis = X; axis < AXES; axis++) {
        const double walls = fmax(walls_speed(&sim->flow.walls, grid, axis),
                                  ahead ? walls_speed(&sim->flow.next_walls, grid, axis) : 0);
        shorten(&plan, ADVECTION,
                COURANT_NUMBER * grid->spacing[axis] / fmax(sim->flow.speed[axis], walls));
    }
    const double nu = settings->viscosity / settings->density;
    shorten(&plan, VISCOSITY,
            implicit ? implicit_limit(grid, nu) : PHYSICAL_MARGIN * diffusion_limit(grid, nu));

    double buoyancy = 0;
    for (size_t k = 0; k < sim->solids.count; k++) {
        const struct solid *solid = sim->solids.items[k];
        if (solid->now.gone)
            continue;
        limit_by_solid(&plan, sim, solid);
        const double density_difference = fabs(solid->density - settings->density);
        buoyancy = fmax(buoyancy, density_difference / (solid->density + settings->density));
    }
    shorten(&plan, SHEAR_WAVES,
            (sim->scheme->sharp ? SHARP_STRETCHED_COURANT : STRETCHED_COURANT) * grid_finest(grid) /
                sim->mixture.wave_speed);
    const double acceleration = buoyancy * hypot(settings->gravity[X], settings->gravity[Y]) +
                                hypot(sim->body_force[X], sim->body_force[Y]) / settings->density;
    shorten(&plan, BODY_FORCES, COURANT_NUMBER * sqrt(grid_finest(grid) / acceleration));
    carry_limit(sim, ahead, &plan);

    for (enum limit limit = ADVECTION; limit < LIMITS; limit++)
        plan.dt = fmin(plan.dt, plan.limits[limit]);
    return plan;
}

struct plan sim_plan(const struct sim *sim, bool ahead)
{
    const struct settings *settings = &sim->settings;
    struct plan plan = plan_for(sim, ahead, settings->viscous_scheme == IMPLICIT_SCHEME);
    if (settings->viscous_scheme == CHEAPER_SCHEME) {
        const double explicit = plan.limits[VISCOSITY];
        if (settings->fixed_step > 0) {
            if (settings->fixed_step > explicit * (1 + 1e-9))
                plan = plan_for(sim, ahead, true);
        } else if (explicit < implicit_gain(sim) * plan.dt) {
            const struct plan implicit = plan_for(sim, ahead, true);
            plan = implicit.dt > implicit_gain(sim) * plan.dt * (1 + 1e-9) ? implicit : plan;
        }
    }
    if (settings->fixed_step > 0)
        plan.dt = settings->fixed_step;
    else if (isinf(plan.dt))
        plan.dt = grid_finest(&sim->grid); /* nothing moves, so any step will do */
    return plan;
}
