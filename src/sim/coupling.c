/* The momentum equation near bodies.
 *
 *     dv/dt = (E + V + mu Laplacian v + f - grad p) / rho + g (1 - rho_ref / rho) + pull
 *
 * E is the divergence of the elastic stress, and V that of the viscous stress less the plain
 * fluid's.  E and the pull depend on the solids' positions alone, and are averaged over the two
 * ends of the step, as in Verlet's method; V is taken at its start.
 *
 * The pressure leaves out the weight rho_ref g: that of the fluid along an axis with ends, and the
 * mean weight along a periodic one, where nothing else could hold the whole up. */

#include "sim/sim.h"
#include "sim/viscous.h"

#include <stdlib.h>

bool coupling_create(struct coupling *coupling, const struct grid *grid)
{
    double **const fields[] = {&coupling->acceleration[X], &coupling->acceleration[Y],
                               &coupling->carried[X], &coupling->carried[Y], &coupling->mobility};
    coupling->memory = fields_allocate(grid, SPARSE, LENGTH(fields), fields);
    return coupling->memory && region_create(&coupling->before, grid) &&
           region_create(&coupling->swept, grid);
}

void coupling_free(struct coupling *coupling)
{
    free(coupling->memory);
    region_free(&coupling->before);
    region_free(&coupling->swept);
}

struct point coupling_uniform(const struct sim *sim)
{
    const double density = sim->settings.density;
    struct point uniform;
    for (enum axis c = X; c < AXES; c++) {
        const double reference = grid_is_periodic(&sim->grid, c) ? sim->mixture.mean_density : density;
        uniform.at[c] =
            (sim->body_force[c] + sim->settings.gravity[c] * (density - reference)) / density;
    }
    return uniform;
}

/* All that the kernels read, gathered where no store can alias it. */
struct terms {
    struct mixture mixture;
    struct coupling coupling;
    struct viscous_stencil stencil;
    const double *pressure;
    struct weights viscous, push;
    double density;
    double uniform[AXES], gravity[AXES];
    bool symmetric;
};

static struct terms gather(const struct sim *sim, const double uniform[AXES])
{
    const struct settings *settings = &sim->settings;
    return (struct terms){sim->mixture,
                          sim->coupling,
                          viscous_stencil_of(&sim->flow),
                          sim->flow.pressure,
                          laplacian_weights(&sim->grid, settings->viscosity / settings->density),
                          gradient_weights(&sim->grid, 1 / settings->density),
                          settings->density,
                          {uniform[X], uniform[Y]},
                          {settings->gravity[X], settings->gravity[Y]},
 sim->blur.symmetric};
}

/* The acceleration that plain fluid would have, apart from g itself.  In a mixture it is weighted
 * by the fluid's density over the local one. */
INLINE struct vec2 plain_acceleration(const struct terms *t, ptrdiff_t at)
{
    struct vec2 a = node_gradient(t->pressure + at, t->stencil.stride, t->push.at);
    UNROLL for (enum axis c = X; c < AXES; c++) a.at[c] =
        laplacian(t->stencil.velocity[c] + at, t->stencil.stride, t->viscous.at) +
        ((t->uniform[c] - t->gravity[c]) - a.at[c]);
    return a;
}

/* E + rho pull */
INLINE struct vec2 positional_force(const struct terms *t, ptrdiff_t at, vec density)
{
    const ptrdiff_t stride = t->stencil.stride;
    struct vec2 force;
    UNROLL for (enum axis c = X; c < AXES; c++)
    {
        force.at[c] =
            t->stencil.per_length[X] * change_across(t->mixture.traction[X][c] + at + 1, 1) +
            t->stencil.per_length[Y] * change_across(t->mixture.traction[Y][c] + at + stride, stride);
        if (t->mixture.tethered)
            force.at[c] += density * load(t->mixture.pull[c] + at);
    }
    return force;
}

/* V */
INLINE struct vec2 viscous_force(const struct terms *t, ptrdiff_t at)
{
    struct vec2 force = {{splat(0), splat(0)}};
    UNROLL for (enum axis axis = X; axis < AXES; axis++) UNROLL for (ptrdiff_t end = 0; end < 2; end++)
    {
        const ptrdiff_t edge = at + end * axis_step(axis, t->stencil.stride);
        const struct edge_rates rates = edge_rates(&t->stencil, axis, edge);
        const double sign = end ? t->stencil.per_length[axis] : -t->stencil.per_length[axis];
        const vec damping = load(t->mixture.damping[axis] + edge);
        const vec contrast = t->symmetric ? damping : load(t->mixture.contrast[axis] + edge);
        UNROLL for (enum axis c = X; c < AXES; c++) force.at[c] +=
            sign * (damping * rates.direct.at[c] + contrast * rates.transposed.at[c]);
    }
    return force;
}

static void accelerate_cells(const struct terms *terms, struct box box)
{
    const struct terms t = *terms;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = i + j * t.stencil.stride;
            const vec excess = load(t.mixture.excess + at);
            const vec inverse = 1 / (t.density + excess);
            const struct vec2 plain = plain_acceleration(&t, at);
            const struct vec2 positional = positional_force(&t, at, t.density + excess);
            const struct vec2 viscous = viscous_force(&t, at);
            UNROLL for (enum axis c = X; c < AXES; c++)
            {
                store(t.coupling.acceleration[c] + at,
                      inverse * (positional.at[c] + viscous.at[c] + t.density * plain.at[c]) +
                          t.gravity[c]);
                store(t.coupling.carried[c] + at, viscous.at[c] + 0.5 * positional.at[c]);
            }
            store(t.coupling.mobility + at, -excess * inverse);
        }
}

void coupling_accelerate(struct sim *sim)
{
    const struct region *region = &sim->mixture.region;
    const struct terms terms = gather(sim, coupling_uniform(sim).at);
    PARALLEL_FOR_UNEVEN(&sim->team)
    for (ptrdiff_t band = 0; band < region->bands; band++) {
        FOR_EACH_RUN (run, region, band)
            accelerate_cells(&terms, run_cells(&sim->grid, run, band));
        for (ptrdiff_t block = 0; block < region->blocks; block++)
            region_marks(&sim->coupling.before, band)[block] = region_marks(region, band)[block];
    }
}

/* BEFORE marks the blocks of this band in which the start of the step left anything. */
static void correct_cells(const struct terms *terms, struct box box, const bool *before, double dt,
                          double *const velocity[AXES])
{
    const struct terms t = *terms;
    double *const next[AXES] = {velocity[X], velocity[Y]};
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = i + j * t.stencil.stride;
            const bool carries = before[i / BLOCK];
            const vec old_mobility = carries ? load(t.coupling.mobility + at) : splat(0);
            const vec excess = load(t.mixture.excess + at);
            const vec mean_excess = 0.5 * (excess - t.density * old_mobility / (1 + old_mobility));
            const vec inverse = 1 / (t.density + mean_excess);
            const vec mobility = -mean_excess * inverse;
            const struct vec2 plain = plain_acceleration(&t, at);
            const struct vec2 positional = positional_force(&t, at, t.density + excess);
            UNROLL for (enum axis c = X; c < AXES; c++)
            {
                const vec carried = carries ? load(t.coupling.carried[c] + at) : splat(0);
                accumulate(next[c] + at, dt * (inverse * (carried + 0.5 * positional.at[c]) +
                                               mobility * plain.at[c]));
            }
            store(t.coupling.mobility + at, mobility);
        }
}

void coupling_correct(struct sim *sim, const struct flow_step *step)
{
    struct region *swept = &sim->coupling.swept;
    const struct terms terms = gather(sim, step->uniform);
    PARALLEL_FOR_UNEVEN(&sim->team)
    for (ptrdiff_t band = 0; band < swept->bands; band++) {
        const bool *before = region_marks(&sim->coupling.before, band);
        const bool *after = region_marks(&sim->mixture.region, band);
        for (ptrdiff_t block = 0; block < swept->blocks; block++)
            region_marks(swept, band)[block] = before[block] | after[block];
        region_index(swept, band);
        FOR_EACH_RUN (run, swept, band)
            correct_cells(&terms, run_cells(&sim->grid, run, band), before, step->dt, sim->flow.next);
    }
}
