/* One step.  Every stage writes beside the state, which changes only once all have succeeded. */

#include "sim/diagnostics.h"

#include "flow/advect.h"
#include "flow/implicit.h"
#include "flow/predict.h"

#include <omp.h>

enum {
    CALM = 3,             /* steps after which the pressure can be extrapolated */
    OBSTACLE_SWEEPS = 12, /* of stopping and projecting, to start a flow round obstacles */
    RUNAWAY_COURANT = 4
};

/* Up to these ratios of densities, each projection is close enough after one solve: together they
 * leave the velocity within 3e-3 of the converged one even on a grid of 64 x 64. */
static const double ONE_SOLVE_RATIO = 6.5;
static const double ONE_SOLVE_LIGHTEST = 0.3;
static const double RELAXED_RATIO = 20; /* with sweeps before it */
static const double UNIFORM_MAC_RATIO = 20;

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

static bool has_bodies(const struct sim *sim)
{
    return sim->solids.count + sim->obstacles.count > 0;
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

static struct flow_step describe_step(const struct sim *sim, double dt)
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

    const bool calm = clock->calm_steps >= CALM && step.residual_share < 0.5 &&
                      dt + clock->last_dt < 2 * (clock->last_dt + clock->earlier_dt);
    step.pressure_extrapolation = calm ? (dt + clock->last_dt) / (clock->last_dt + clock->earlier_dt) : 0;
    if (sim->settings.converge || !calm)
        step.mac = step.nodal = sim->settings.converge ? ROUND_OFF : 1e-5;
    else
        choose_effort(&step, densities, sim->scheme->sharp);
    return step;
}

/* A fault at the cell whose new velocity is the greatest, or the first whose is not a number. */
static struct fault fastest_cell(const struct sim *sim, enum fault_kind kind)
{
    const struct grid *grid = &sim->grid;
    struct fault fault = {.kind = kind, .place = grid_point(grid, 0, 0)};
    double greatest = 0;
    FOR_EACH (j, grid_box(grid), Y)
        FOR_EACH (i, grid_box(grid), X) {
            const ptrdiff_t at = i + j * grid->stride;
            double speed = hypot(sim->flow.next[X][at], sim->flow.next[Y][at]);
            if (!isfinite(speed))
                speed = hypot(sim->flow.velocity[X][at], sim->flow.velocity[Y][at]);
            if (speed > greatest) {
                greatest = speed;
                fault.place = grid_point(grid, i, j);
            }
        }
    return fault;
}

static bool has_run_away(const struct sim *sim, double dt)
{
    for (enum axis axis = X; axis < AXES; axis++)
        if (!(sim->flow.next_speed[axis] * dt < RUNAWAY_COURANT * sim->grid.spacing[axis]))
            return true;
    return false;
}

static bool reserve(struct sim *sim, const struct flow_step *step)
{
    for (size_t k = 0; k < sim->probes.count; k++)
        if (!LIST_RESERVE(&sim->probes.items[k].history, sim->probes.items[k].history.count + 1))
            return false;
    return hold_reserve(sim) && flow_reserve(&sim->flow, step);
}

static void accept(struct sim *sim, double dt, double end, struct losses rates)
{
    struct clock *clock = &sim->clock;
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
    clock->time = end;
    clock->steps++;
    clock->calm_steps += clock->calm_steps < CALM;
    clock->viscous_loss += dt * rates.viscous;
    clock->extra_loss += dt * rates.extra;
    sim->mixed = true;
    sim->accelerated = sim->levelled = false;
    move_markers(sim, dt);
}

/* Charges the time since *MARK to a stage. */
static void lap(struct sim *sim, enum stage stage, double *mark)
{
    const double now = omp_get_wtime();
    sim->seconds[stage] += now - *mark;
    *mark = now;
}

/* Adds what the solids and the obstacles do to the new velocity. */
static struct fault couple_bodies(struct sim *sim, struct flow_step *step, double *mark)
{
    const struct fault fault = coupling_end(sim, step);
    lap(sim, MIX, mark);
    if (fault.kind != NO_FAULT)
        return fault;
    hold_velocity(sim, step->dt);
    lap(sim, COUPLE, mark);
    return fault;
}

static struct fault take_step(struct sim *sim, double dt, double end)
{
    struct flow *flow = &sim->flow;
    double mark = omp_get_wtime();
    pace_begin(sim, dt);
    struct flow_step step = describe_step(sim, dt);
    if (!reserve(sim, &step))
        return (struct fault){.kind = NO_MEMORY};
    double momentum[AXES] = {0, 0};
    for (enum axis c = X; c < AXES; c++)
        if (drifts(sim, c))
            momentum[c] = mean_momentum(sim, flow->velocity[c]) + dt * sim->body_force[c];
    lap(sim, FINISH, &mark);

    if (has_bodies(sim)) {
        coupling_begin(sim, dt);
        hold_acceleration(sim, dt);
        lap(sim, COUPLE, &mark);
    }
    if (!flow_predict(flow, &step))
        return fastest_cell(sim, NOT_CONVERGED);
    lap(sim, PREDICT, &mark);
    flow_advect(flow, &step);
    lap(sim, ADVECT, &mark);
    struct fault fault = {.kind = NO_FAULT};
    if (has_bodies(sim)) {
        hold_edges(sim);
        fault = move_solids(sim, &step);
        lap(sim, MOVE_SOLIDS, &mark);
    }
    const struct losses rates =
        sim->settings.track_losses ? sim_loss_rates(sim) : (struct losses){0};
    lap(sim, FINISH, &mark);
    if (has_bodies(sim) && fault.kind == NO_FAULT)
        fault = couple_bodies(sim, &step, &mark);
    if (fault.kind != NO_FAULT)
        return fault;
    if (step.implicit) {
        flow_diffuse(flow, &step);
        lap(sim, DIFFUSE, &mark);
    }
    const bool converged = hold_projection(sim, &step);
    lap(sim, PROJECT, &mark);
    if (has_run_away(sim, dt) || !converged)
        return fastest_cell(sim, has_run_away(sim, dt) ? DIVERGED : NOT_CONVERGED);

    for (enum axis c = X; c < AXES; c++)
        if (drifts(sim, c))
            remove_drift(sim, c, momentum[c]);
    accept(sim, dt, end, rates);
    lap(sim, FINISH, &mark);
    return (struct fault){.kind = NO_FAULT};
}

static struct fault make_solenoidal(struct sim *sim)
{
    struct flow *flow = &sim->flow;
    const struct density_map density = density_map(sim, densities_of(sim));
    if (!hold_reserve(sim) ||
        !flow_reserve(flow, &(struct flow_step){.nodal = density.region ? ROUND_OFF : ONE_SOLVE}))
        return (struct fault){.kind = NO_MEMORY};
    coupling_accelerate(sim); /* for the excess_beta */
    sim->accelerated = false;
    walls_copy(&flow->next_walls, &flow->walls);
    const struct fault fault = chambers_balance(sim);
    if (fault.kind != NO_FAULT)
        return fault;
    walls_copy(&flow->walls, &flow->next_walls);
    for (int sweep = 0; sweep < (sim->obstacles.count > 0 ? OBSTACLE_SWEEPS : 1); sweep++) {
        hold_state(sim);
        if (!barrier_make_solenoidal(&sim->holding.barrier, flow, &density))
            return fastest_cell(sim, NOT_CONVERGED);
    }
    sim->clock.solenoidal = true;
    return (struct fault){.kind = NO_FAULT};
}

struct request {
    struct sim *sim;
    double dt, end; /* a dt of zero asks for the projection alone */
    struct fault fault;
};

static void run_request(void *context)
{
    struct request *e = context;
    e->fault = e->dt == 0 ? make_solenoidal(e->sim) : take_step(e->sim, e->dt, e->end);
}

struct fault sim_step(struct sim *sim, double dt, double end)
{
    struct request request = {.sim = sim, .dt = dt, .end = end};
    team_gather(&sim->team, run_request, &request);
    return request.fault;
}

struct fault sim_make_solenoidal(struct sim *sim)
{
    return sim_step(sim, 0, sim->clock.time);
}
