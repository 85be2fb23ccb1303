/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One step: Rycroft et al. (2020), equations (3.1) to (3.4).  Read take_step first.
 *
 * Every stage writes beside the state, which changes only once all have succeeded. */

#include "step/step.h"

#include "fluid/advect.h"
#include "fluid/implicit.h"
#include "fluid/predict.h"
#include "sim/carrying.h"
#include "sim/coupling.h"
#include "sim/describe.h"
#include "sim/diagnostics.h"
#include "sim/drift.h"
#include "sim/focus.h"
#include "sim/holding.h"
#include "sim/long-steps.h"
#include "sim/moving.h"
#include "step/pace.h"
#include "step/runaway.h"

#include <omp.h>

/* A step in progress. */
struct step {
    struct sim *sim;
    double dt, end;
    struct flow_step flow;
    double momentum[AXES]; /* the mean that it must end with, along an axis that drifts */
    struct losses rates;
    double mark; /* when the last stage ended, by the wall clock */
    struct fault fault;
};

/* Charges the time since the last stage ended to STAGE. */
static void lap(struct step *step, enum stage stage)
{
    const double now = omp_get_wtime();
    step->sim->seconds[stage] += now - step->mark;
    step->mark = now;
}

/* Ends a STAGE that can fail.  Like those stages, it returns whether the step goes on. */
static bool conclude(struct step *step, enum stage stage, struct fault fault)
{
    lap(step, stage);
    step->fault = fault;
    return fault.kind == NO_FAULT;
}

static bool reserve(struct sim *sim, const struct flow_step *step)
{
    for (size_t k = 0; k < sim->probes.count; k++)
        if (!LIST_RESERVE(&sim->probes.items[k].history, sim->probes.items[k].history.count + 1))
            return false;
    return hold_reserve(sim) && flow_reserve(&sim->flow, step);
}

static bool begin(struct step *step)
{
    struct sim *sim = step->sim;
    step->mark = omp_get_wtime();
    pace_begin(sim, step->dt);
    sim->pace.filter_step = next_filter_step(sim);
    step->flow = describe_step(sim, step->dt);
    for (enum axis c = X; c < AXES; c++)
        if (drifts(sim, c))
            step->momentum[c] = mean_momentum(sim, sim->flow.velocity[c]) +
                                carried_momentum(sim, c, false) + step->dt * sim->body_force[c];
    return conclude(step, FINISH,
                    (struct fault){.kind = reserve(sim, &step->flow) ? NO_FAULT : NO_MEMORY});
}

static void accelerate_near_bodies(struct step *step)
{
    if (!has_bodies(step->sim))
        return;
    coupling_begin(step->sim, step->dt);
    hold_acceleration(step->sim, step->dt);
    lap(step, COUPLE);
}

static bool predict(struct step *step)
{
    if (!flow_predict(&step->sim->flow, &step->flow))
        step->fault = fastest_cell(step->sim, NOT_CONVERGED);
    return conclude(step, PREDICT, step->fault);
}

static void advect(struct step *step)
{
    flow_advect(&step->sim->flow, &step->flow);
    lap(step, ADVECT);
}

static bool advance_solids(struct step *step)
{
    if (!has_bodies(step->sim))
        return true;
    return conclude(step, COUPLE, hold_edges(step->sim, step->dt)) &&
           conclude(step, MOVE_SOLIDS, move_solids(step->sim, &step->flow));
}

static bool add_forces(struct step *step)
{
    struct sim *sim = step->sim;
    if (sim->settings.track_losses) /* while the mixture is still the old one */
        step->rates = sim_loss_rates(sim);
    lap(step, FINISH);
    if (!has_bodies(sim))
        return true;
    if (!conclude(step, MIX, coupling_end(sim, &step->flow)) ||
        !conclude(step, MIX, check_focus(sim)))
        return false;
    return conclude(step, COUPLE, hold_velocity(sim, &step->flow));
}

static void diffuse_if_implicit(struct step *step)
{
    if (!step->flow.implicit)
        return;
    flow_diffuse(&step->sim->flow, &step->flow);
    lap(step, DIFFUSE);
}

static bool project(struct step *step)
{
    step->fault = hold_projection(step->sim, &step->flow);
    if (step->fault.kind != NO_MEMORY && has_run_away(step->sim, step->dt))
        step->fault = fastest_cell(step->sim, DIVERGED);
    else if (step->fault.kind == NOT_CONVERGED)
        step->fault = fastest_cell(step->sim, NOT_CONVERGED);
    return conclude(step, PROJECT, step->fault);
}

static void accept(struct step *step)
{
    struct sim *sim = step->sim;
    struct clock *clock = &sim->clock;
    const double dt = step->dt;
    for (enum axis c = X; c < AXES; c++)
        if (drifts(sim, c))
            remove_drift(sim, c, step->momentum[c]);
    pace_end(sim, dt);
    flow_accept(&sim->flow);
    for (size_t k = 0; k < sim->solids.count; k++) {
        struct solid *solid = sim->solids.items[k];
        if (solid->next.gone)
            solid->now.gone = true;
        else
            SWAP(solid->now, solid->next);
    }
    for (size_t k = 0; k < sim->mixture.images.count; k++) {
        struct image *image = &sim->mixture.images.items[k];
        image->window = image->solid ? &image->solid->now.window : image->window;
    }
    for (size_t k = 0; k < sim->obstacles.count; k++)
        sim->obstacles.items[k]->load = sim->obstacles.items[k]->next_load;
    carry_accept(sim);
    clock->time = step->end;
    clock->steps++;
    clock->filter_step = sim->pace.filter_step;
    clock->calm_steps += clock->calm_steps < CALM;
    clock->viscous_loss += dt * step->rates.viscous;
    clock->extra_loss += dt * step->rates.extra;
    if (sim->settings.track_losses) {
        clock->viscous_loss += dt * sim->holding.rates.viscous;
        clock->extra_loss += dt * sim->holding.rates.extra;
    }
    cache_note_step(&sim->cache);
    move_markers(sim, dt);
    lap(step, FINISH);
}

static void take_step(void *context)
{
    struct step *step = context;
    if (!begin(step))
        return;
    accelerate_near_bodies(step); /* 1 */
    if (!predict(step))           /* 2: the edge velocities, and their MAC projection */
        return;
    advect(step);              /* 3 */
    if (!advance_solids(step)) /* 4: their maps and surfaces */
        return;
    if (!add_forces(step)) /* 5: mix the solids; add their forces and the obstacles' hold */
        return;
    diffuse_if_implicit(step); /* 6 */
    if (project(step))         /* 7 */
        accept(step);
}

struct fault sim_step(struct sim *sim, double dt, double end)
{
    struct step step = {.sim = sim, .dt = dt, .end = end, .fault = {.kind = NO_FAULT}};
    team_gather(&sim->team, take_step, &step);
    if (step.fault.kind != NO_FAULT && !carry_back(sim))
        step.fault.kind = NO_MEMORY;
    return step.fault;
}
