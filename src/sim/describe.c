/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the flow is told about a step: the bodies' fields, and how closely to project. */

#include "sim/describe.h"

#include "sim/coupling.h"
#include "step/limits.h"

/* Up to these ratios of densities, each projection is close enough after one solve: together they
 * leave the velocity within 3e-3 of the converged one even on a grid of 64 x 64. */
static const double ONE_SOLVE_RATIO = 6.5;
static const double ONE_SOLVE_LIGHTEST = 0.3;
static const double RELAXED_RATIO = 20; /* with sweeps before it */
static const double UNIFORM_MAC_RATIO = 20;
static const double LONG_STEP_REDUCTION = 0.2;

struct densities {
    double least, greatest; /* over the fluid's */
};

static struct densities densities_of(const struct sim *sim)
{
    struct densities densities = {1, 1};
    for (size_t k = 0; k < sim->solids.count; k++) {
        const struct solid *solid = sim->solids.items[k];
        const double ratio = solid->now.gone ? 1 : solid->density / sim->settings.density;
        densities =
            (struct densities){fmin(densities.least, ratio), fmax(densities.greatest, ratio)};
    }
    return densities;
}

static struct density_map density_map(const struct sim *sim, struct densities densities)
{
    return (struct density_map){densities.least < densities.greatest ? &sim->mixture.region : NULL,
                                sim->coupling.excess_beta, densities.least};
}

/* How hard the projections of a calm step must work at these DENSITIES.  A SHARP surface has no
 * viscosity to hide their error, which feeds the short waves of a heavy solid. */
static void choose_effort(struct flow_step *step, struct densities densities, bool sharp)
{
    const bool heavy = sharp && densities.greatest > 1;
    if (heavy && densities.least == 1 && densities.greatest <= RELAXED_RATIO) {
        step->sweeps = densities.greatest <= ONE_SOLVE_RATIO ? 4 : 6;
    } else if (heavy || densities.greatest > ONE_SOLVE_RATIO * densities.least ||
               densities.least < ONE_SOLVE_LIGHTEST) {
        step->nodal = heavy ? 0.01 : 0.1;
        step->mac = densities.least < 1                      ? 0.01
                    : densities.greatest > UNIFORM_MAC_RATIO ? 0.1
                                                             : ONE_SOLVE;
    }
}

struct flow_step describe_step(const struct sim *sim, double dt)
{
    const struct clock *clock = &sim->clock;
    const struct plan plan = sim_plan(sim, true);
    const struct densities densities = densities_of(sim);
    const struct point uniform = coupling_uniform(sim);
    struct flow_step step = {
        .dt = dt,
        .implicit = plan.implicit,
        .uniform = {uniform.at[X], uniform.at[Y]},
        .density = density_map(sim, densities),
        .region = has_bodies(sim) ? &sim->mixture.region : NULL,
        .acceleration = {sim->coupling.acceleration[X], sim->coupling.acceleration[Y]},
        .first_half = {sim->coupling.carried[X], sim->coupling.carried[Y]},
        .dilatation = has_bodies(sim) && sim->settings.conserve_area && !sim->scheme->sharp
                          ? sim->mixture.dilatation
                          : NULL,
        .mean_dilatation = sim->mixture.mean_dilatation};
    step.residual_share = sim->pace.residual_share;
    if (sim->scheme->sharp && sim->solids.count > 0) {
        step.incremental = sim->mixture.solid_cells;
        step.density.region = &sim->mixture.region;
    }
    if (densities.least == densities.greatest)
        return step;

    if (sim->pace.filter_step > 0 && !sim->settings.converge && !any_moves(sim) &&
        clock->calm_steps >= CALM) {
        struct flow_step relaxed = step;
        choose_effort(&relaxed, densities, true);
        relaxed.yields = relaxed.sweeps > 0;
        if (relaxed.yields)
            return relaxed;
    }
    const bool calm = clock->calm_steps >= CALM && step.residual_share < 0.5 &&
                      dt + clock->last_dt < 2 * (clock->last_dt + clock->earlier_dt);
    step.pressure_extrapolation =
        calm ? (dt + clock->last_dt) / (clock->last_dt + clock->earlier_dt) : 0;
    if (sim->settings.converge || !calm)
        step.mac = step.nodal = sim->settings.converge ? ROUND_OFF : 1e-5;
    else
        choose_effort(&step, densities, sim->scheme->sharp);
    /* The residual understates the error of the pressure in a heavy solid by the ratio of
     * densities, and in a long step that error kicks the fluid which the solid uncovers. */
    if (sim->pace.filter_step > 0 && step.nodal != ONE_SOLVE)
        step.nodal = fmin(step.nodal, LONG_STEP_REDUCTION / densities.greatest);
    return step;
}

struct density_map describe_density(const struct sim *sim)
{
    return density_map(sim, densities_of(sim));
}
