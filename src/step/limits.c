/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The limits on the time step, and the choice between explicit and implicit viscosity and
 * elasticity. */

#include "step/limits.h"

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

/* A long step turns a solid's slow modes by at most this angle, which slows them by 0.3% or less.
 */
static const double SLOW_TURN = 0.09;
static const double MOST_EXPLICIT_STEPS = 40; /* that one long step replaces */

/* A solid moves under the last step's pressure, which grows as the square of its strain.  So it
 * swells by about twice the square of its swelling rate times the step, which this keeps small. */
static const double SWELLING = 0.015;

/* The drag at a surface is limited by the step.  Up to this share of the slip in a step, the
 * fluid's wall stays within a fifth of a cell of the surface, and a fiftieth on average. */
static const double DRAG_SHARE = 0.15;

/* A solid that is lighter than this, over the fluid, has a projection that stops short of
 * converging, and a jump of density that does not bear long steps. */
static const double LIGHTEST = 0.3;

/* A tether is a spring, whose ringing is followed, if it is this much softer than a cell of its
 * solid.  A stiffer one is a clamp. */
static const double SOFT_TETHER = 0.1;

/* The cost of a solid for each cell of its workload, in cells of fluid: in any step, and for each
 * explicit step that a long one replaces. */
static const double SOLID_COST = 10;
static const double FILTER_COST = 1;

/* Long steps begin where they would be this much cheaper, and go on while they are that. */
static const double LONG_GAIN = 1.5;
static const double LONG_GAIN_KEPT = 1.2;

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

/* Puts the limits of a long step in place of those of explicit elasticity. */
static void lengthen(struct plan *plan, const struct sim *sim)
{
    const double explicit = elastic_limit(plan);
    const double h = grid_finest(&sim->grid);
    plan->limits[SHEAR_WAVES] *= MOST_EXPLICIT_STEPS;
    plan->limits[TETHERS] *= MOST_EXPLICIT_STEPS;
    for (size_t k = 0; k < sim->solids.count; k++) {
        const struct solid *solid = sim->solids.items[k];
        if (solid->now.gone)
            continue;
        const struct tempo tempo = sim->scheme->tempo(solid);
        shorten(plan, SLOW_MODES, fmax(SLOW_TURN / tempo.slow_frequency, explicit));
        shorten(plan, STRAIN, fmax(SWELLING / tempo.swelling_rate, explicit));
        if (solid->density / sim->settings.density < LIGHTEST)
            shorten(plan, SHEAR_WAVES, explicit);
        if (sim->settings.viscous_scheme != IMPLICIT_SCHEME)
            shorten(plan, SURFACE_DRAG, fmax(DRAG_SHARE / tempo.drag_rate, explicit));
        if (tempo.crowded)
            shorten(plan, CONTACT, explicit);
        for (size_t t = 0; t < solid->tethers.count; t++) {
            const double stiffness = solid->tethers.items[t].stiffness;
            if (stiffness * h * h < SOFT_TETHER * solid->wave_speed * solid->wave_speed)
                shorten(plan, TETHERS, fmax(SLOW_TURN / sqrt(stiffness), explicit));
        }
    }
}

static struct plan plan_for(const struct sim *sim, bool ahead, bool implicit, bool filtered)
{
    const struct grid *grid = &sim->grid;
    const struct settings *settings = &sim->settings;
    struct plan plan = {.dt = INFINITY, .implicit = implicit, .filtered = filtered};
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
    if (filtered)
        lengthen(&plan, sim);

    for (enum limit limit = ADVECTION; limit < LIMITS; limit++)
        plan.dt = fmin(plan.dt, plan.limits[limit]);
    return plan;
}

/* The plan with the viscous scheme that the settings ask for. */
static struct plan viscous_plan(const struct sim *sim, bool ahead, bool filtered)
{
    const struct settings *settings = &sim->settings;
    const struct plan plan =
        plan_for(sim, ahead, settings->viscous_scheme == IMPLICIT_SCHEME, filtered);
    if (settings->viscous_scheme != CHEAPER_SCHEME)
        return plan;
    const double explicit = plan.limits[VISCOSITY];
    if (settings->fixed_step > 0)
        return settings->fixed_step > explicit * (1 + 1e-9) ? plan_for(sim, ahead, true, filtered)
                                                            : plan;
    if (!(explicit < implicit_gain(sim) * plan.dt))
        return plan;
    const struct plan implicit = plan_for(sim, ahead, true, filtered);
    return implicit.dt > implicit_gain(sim) * plan.dt * (1 + 1e-9) ? implicit : plan;
}

/* Whether a step that is so many TIMES the explicit one repays its cost. */
static bool long_step_pays(const struct sim *sim, double times)
{
    double workload = 0;
    for (size_t k = 0; k < sim->solids.count; k++)
        if (!sim->solids.items[k]->now.gone)
            workload += sim->scheme->tempo(sim->solids.items[k]).workload;
    const double cost = (double)(sim->grid.cells[X] * sim->grid.cells[Y]) + SOLID_COST * workload;
    return times * cost > (sim->clock.filter_step > 0 ? LONG_GAIN_KEPT : LONG_GAIN) *
                              (cost + FILTER_COST * (times + 1) * workload);
}

/* Whether the fixed step is over the limit of an EXPLICIT plan, and a FILTERED one would follow the
 * solids' slow modes at it.  Once such steps have begun, they go on. */
static bool fixed_step_is_long(const struct sim *sim, const struct plan *explicit,
                               const struct plan *filtered)
{
    const double dt = sim->settings.fixed_step;
    return dt > elastic_limit(explicit) * (1 + 1e-9) &&
           (sim->clock.filter_step > 0 ||
            dt <= fmin(elastic_limit(filtered), filtered->limits[SLOW_MODES]));
}

static struct plan settled(const struct sim *sim, struct plan plan)
{
    if (sim->settings.fixed_step > 0)
        plan.dt = sim->settings.fixed_step;
    else if (isinf(plan.dt))
        plan.dt = grid_finest(&sim->grid); /* nothing moves, so any step will do */
    return plan;
}

struct plan sim_explicit_plan(const struct sim *sim, bool ahead)
{
    return settled(sim, viscous_plan(sim, ahead, false));
}

/* The filter takes a clamp to be still. */
static bool any_clamp_moves(const struct sim *sim)
{
    for (size_t k = 0; k < sim->solids.count; k++)
        if (sim->solids.items[k]->anchors.count > 0)
            return true;
    return false;
}

struct plan sim_plan(const struct sim *sim, bool ahead)
{
    const struct settings *settings = &sim->settings;
    const struct plan explicit = sim_explicit_plan(sim, ahead);
    if (!sim->scheme->tempo || settings->elastic_scheme == EXPLICIT_SCHEME ||
        isinf(elastic_limit(&explicit)) || any_clamp_moves(sim))
        return explicit;
    if (settings->elastic_scheme == IMPLICIT_SCHEME)
        return settled(sim, viscous_plan(sim, ahead, true));
    /* Implicit viscosity blurs the fluid's wall, so a long step is no reason to turn to it. */
    const struct plan filtered = settled(sim, plan_for(sim, ahead, explicit.implicit, true));
    const bool chosen = settings->fixed_step > 0 ? fixed_step_is_long(sim, &explicit, &filtered)
                                                 : long_step_pays(sim, filtered.dt / explicit.dt);
    return chosen ? filtered : explicit;
}
