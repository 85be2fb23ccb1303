/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "implicit/tolerance.h"

/* How many times the usual error the divergence may be, if it has no bias: for the force on a rigid
 * body that moves to be smooth, and for that noise not to feed on itself. */
static const double SMOOTH_NOISE = 2;
static const double STABLE_NOISE = 5;

/* The part of the velocity that is not worth solving for, over the error that is allowed. */
static const double NEGLIGIBLE = 1e-8;

/* The least of strictness(). */
static const double STRICTEST = 0.0025;

double momentum_share(const struct system *system)
{
    double lightest = system->flow->density;
    FOR_EACH_ITEM (solid, &system->mixture->solids)
        lightest = fmin(lightest, (*solid)->density);
    FOR_EACH_ITEM (body, &system->immersed.bodies)
        if (body->responds)
            lightest = fmin(lightest, body->obstacle->rigid->density);
    return lightest / system->flow->density;
}

double strictness(const struct system *system)
{
    const struct flow_step *step = &system->balance.step;
    const struct weights links =
        laplacian_weights(system->flow->grid, step->dt * system->viscosity);
    return system->solids && step->implicit
               ? fmax(1 / (1 + 2 * (links.at[X] + links.at[Y])), STRICTEST)
               : 1;
}

double allowed_divergence(const struct system *system)
{
    double contrast = 1;
    FOR_EACH_ITEM (solid, &system->mixture->solids) {
        const double ratio = (*solid)->density / system->flow->density;
        contrast = fmax(contrast, fmax(ratio, 1 / ratio));
    }
    const double noise =
        fmin(system->immersed.moving > 0 ? SMOOTH_NOISE : INFINITY, STABLE_NOISE / sqrt(contrast));
    return (system->statement.trend > 0 ? noise * noise : 1) * strictness(system) * system->allowed;
}

/* Sums over each slab the energies, as plain fluid, of the guess's change from the present
 * velocity, and of the guess itself with the old pressure's effect. */
static void measure_slabs(const void *context, struct piece slabs)
{
    const struct system *system = context;
    const struct balance b = system->balance;
    const struct flow flow = *b.flow;
    const struct grid *grid = flow.grid;
    const struct vector guess = system->velocity;
    const struct weights links =
        laplacian_weights(grid, b.step.gamma * b.step.dt * system->viscosity);
    FOR_EACH_IN (slab, slabs) {
        vec change = splat(0);
        vec size = splat(0);
        FOR_EACH_REGION_VEC (i, j, system_support(system), grid_box(grid), slab) {
            const ptrdiff_t at = i + j * grid->stride;
            const mask solved = counts_as(&b, at, MIXED) & before(i, grid->cells[X]);
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const double *new = guess.field[c] + at;
                const double *old = flow.velocity[c] + at;
                change = add_product(solved, change, load(new) - load(old), load(new) - load(old));
                size = add_product(solved, size, load(new), load(new));
                for (enum axis axis = X; axis < AXES && b.step.implicit; axis++) {
                    const ptrdiff_t step = axis_step(axis, grid->stride);
                    const mask inner = solved & ~before(i, axis == X ? 1 : j == 0 ? i + LANES : 0);
                    const vec slope = change_across(new, step);
                    const vec growth = slope - change_across(old, step);
                    change = add_product(inner, change, links.at[axis] * growth, growth);
                    size = add_product(inner, size, links.at[axis] * slope, slope);
                }
            }
        }
        flow.team->row_results[slab][0] = lane_sum(change);
        flow.team->row_results[slab][1] = lane_sum(size);
    }
}

void set_tolerances(struct system *system)
{
    const struct team *team = system->flow->team;
    const double error = pow(system->statement.error, 2);
    const double share = 1 - residual_share(&system->balance.step);
    team_loop(team, system->local.slabs, 1, measure_slabs, system);
    const struct point sums = team_totals(team, system->local.slabs);
    const double size = sums.at[1];
    system->allowed = error * sums.at[0];
    system->negligible = fmax(fmax(pow(NEGLIGIBLE * share, 2) * error, ROUND_OFF) * size, 1e-280);
}

double understatement(const struct system *system)
{
    double most = 1;
    FOR_EACH_ITEM (solid, &system->mixture->solids)
        if (system->solids && !system->balance.step.implicit)
            most = fmax(most, system->solids->condition(*solid));
    return most;
}
