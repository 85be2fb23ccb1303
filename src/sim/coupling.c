/* The momentum equation near bodies.
 *
 *     dv/dt = (E + V + mu Laplacian v + f - grad p) / rho + g (1 - rho_ref / rho) + pull
 *
 * E is the divergence of the elastic stress, and V that of the viscous stress less the plain
 * fluid's.  E and the pull depend on the solids' positions alone, and are averaged over the two
 * ends of the step, as in Verlet's method; V is taken at its start.  The end of one step leaves
 * them in coupling.carried for the start of the next.
 *
 * The pressure leaves out the weight rho_ref g: that of the fluid along an axis with ends, and the
 * mean weight along a periodic one, where nothing else could hold the whole up. */

#include "sim/sim.h"
#include "sim/viscous.h"

#include <stdlib.h>
#include <string.h>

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
        const double reference =
            grid_is_periodic(&sim->grid, c) ? sim->mixture.mean_density : density;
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
    double dt;
    double *next[AXES];
};

static struct terms gather(const struct sim *sim, const double uniform[AXES], double dt)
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
                          sim->blur.symmetric,
                          dt,
                          {sim->flow.next[X], sim->flow.next[Y]}};
}

/* The acceleration that plain fluid would have, apart from g itself.  In a mixture it is weighted
 * by the fluid's density over the local one. */
INLINE struct vec2 plain_acceleration(const struct terms *t, ptrdiff_t at)
{
    struct vec2 a = node_gradient(t->pressure + at, t->stencil.stride, t->push.at);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        a.at[c] = laplacian(t->stencil.velocity[c] + at, t->stencil.stride, t->viscous.at) +
                  ((t->uniform[c] - t->gravity[c]) - a.at[c]);
    return a;
}

/* Sets the entries of OUT to E + rho pull, in row J and the columns of BOX.  There is one copy of
 * this code, since a compiler may round two differently, and a restored run must have the same
 * bits. */
__attribute__((noinline)) static void positional_force(const struct terms *t, struct box box,
                                                       ptrdiff_t j, double *const out[AXES])
{
    const struct viscous_stencil s = t->stencil;
    const struct mixture *mixture = &t->mixture;
    const bool *pulled = region_marks(&mixture->pulled, j / BLOCK);
    FOR_EACH_VEC (i, box) {
        const ptrdiff_t at = i + j * s.stride;
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const double *const traction[AXES] = {mixture->traction[X][c] + at,
                                                  mixture->traction[Y][c] + at};
            prefetch(traction[X] + 2 * s.stride);
            prefetch(traction[Y] + 2 * s.stride);
            vec force = s.per_length[X] * change_across(traction[X] + 1, 1) +
                        s.per_length[Y] * change_across(traction[Y] + s.stride, s.stride);
            if (pulled[i / BLOCK])
                force += (t->density + load(mixture->excess + at)) * load(mixture->pull[c] + at);
            store(out[c] + i, force);
        }
    }
}

/* V */
INLINE struct vec2 viscous_force(const struct terms *t, ptrdiff_t at)
{
    struct vec2 force = {{splat(0), splat(0)}};
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++)
        UNROLL
    for (ptrdiff_t end = 0; end < 2; end++) {
        const ptrdiff_t edge = at + end * axis_step(axis, t->stencil.stride);
        const struct edge_rates rates = edge_rates(&t->stencil, axis, edge);
        const double sign = end ? t->stencil.per_length[axis] : -t->stencil.per_length[axis];
        const vec damping = load(t->mixture.damping[axis] + edge);
        const vec contrast = t->symmetric ? damping : load(t->mixture.contrast[axis] + edge);
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            force.at[c] +=
                sign * (damping * rates.direct.at[c] + contrast * rates.transposed.at[c]);
    }
    return force;
}

/* Fetches what both kernels read of the rows to come. */
INLINE void look_ahead(const struct terms *t, ptrdiff_t at)
{
    at += 2 * t->stencil.stride;
    prefetch(t->pressure + at);
    prefetch(t->mixture.excess + at);
    claim(t->coupling.mobility + at);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        prefetch(t->stencil.velocity[c] + at);
        claim(t->coupling.carried[c] + at);
    }
}

/* Does what the end of a step would have done for accelerate_cells. */
static void carry_positional_force(const struct terms *t, struct box box)
{
    FOR_EACH (j, box, Y) {
        const ptrdiff_t row = j * t->stencil.stride;
        positional_force(t, box, j,
                         (double *[]){t->coupling.carried[X] + row, t->coupling.carried[Y] + row});
    }
}

INLINE void accelerate_cells(const struct terms *t, struct box box)
{
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = i + j * t->stencil.stride;
            look_ahead(t, at);
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                prefetch(t->mixture.damping[c] + at + 2 * t->stencil.stride);
                prefetch(t->mixture.contrast[c] + at + 2 * t->stencil.stride);
                claim(t->coupling.acceleration[c] + at + 2 * t->stencil.stride);
            }
            const vec excess = load(t->mixture.excess + at);
            const vec inverse = 1 / (t->density + excess);
            const struct vec2 plain = plain_acceleration(t, at);
            const struct vec2 positional = load2(t->coupling.carried, at);
            const struct vec2 viscous = viscous_force(t, at);
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                store(t->coupling.acceleration[c] + at,
                      inverse * (positional.at[c] + viscous.at[c] + t->density * plain.at[c]) +
                          t->gravity[c]);
                store(t->coupling.carried[c] + at, viscous.at[c] + 0.5 * positional.at[c]);
            }
            store(t->coupling.mobility + at, -excess * inverse);
        }
}

static void accelerate_bands(const void *context, struct piece bands)
{
    const struct terms t = *(const struct terms *)context;
    const struct region *region = &t.mixture.region;
    FOR_EACH_IN (band, bands) {
        FOR_EACH_RUN (run, region, band) {
            const struct box cells = run_cells(t.mixture.grid, run, band);
            if (!t.coupling.carries_positional)
                carry_positional_force(context, cells);
            accelerate_cells(&t, cells);
        }
        memcpy(region_marks(&t.coupling.before, band), region_marks(region, band),
               (size_t)region->blocks * sizeof(bool));
    }
}

void coupling_accelerate(struct sim *sim)
{
    const struct terms terms = gather(sim, coupling_uniform(sim).at, 0);
    team_loop(&sim->team, sim->mixture.region.bands, 1, accelerate_bands, &terms);
    sim->coupling.carries_positional = false;
}

/* Corrects row J of a BOX, given its positional force.  BEFORE marks the blocks of this band in
 * which the start of the step left anything. */
INLINE void correct_row(const struct terms *t, struct box box, ptrdiff_t j,
                        double *const force[AXES], const bool *before)
{
    FOR_EACH_VEC (i, box) {
        const ptrdiff_t at = i + j * t->stencil.stride;
        look_ahead(t, at);
        const bool carries = before[i / BLOCK];
        const vec old_mobility = carries ? load(t->coupling.mobility + at) : splat(0);
        const vec excess = load(t->mixture.excess + at);
        const vec mean_excess = 0.5 * (excess - t->density * old_mobility / (1 + old_mobility));
        const vec inverse = 1 / (t->density + mean_excess);
        const vec mobility = -mean_excess * inverse;
        const struct vec2 plain = plain_acceleration(t, at);
        const struct vec2 positional = load2(force, i);
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const vec carried = carries ? load(t->coupling.carried[c] + at) : splat(0);
            accumulate(t->next[c] + at, t->dt * (inverse * (carried + 0.5 * positional.at[c]) +
                                                 mobility * plain.at[c]));
            store(t->coupling.carried[c] + at, positional.at[c]);
        }
        store(t->coupling.mobility + at, mobility);
    }
}

static void correct_bands(const void *context, struct piece bands)
{
    const struct terms t = *(const struct terms *)context;
    const struct region *swept = &t.coupling.swept;
    double *const force[AXES] = {bands.scratch, bands.scratch + t.stencil.stride};
    FOR_EACH_IN (band, bands) {
        const bool *before = region_marks(&t.coupling.before, band);
        const bool *after = region_marks(&t.mixture.region, band);
        bool *either = region_marks(swept, band);
        for (ptrdiff_t block = 0; block < swept->blocks; block++)
            either[block] = before[block] | after[block];
        region_index(swept, band);
        FOR_EACH_RUN (run, swept, band) {
            const struct box cells = run_cells(t.mixture.grid, run, band);
            FOR_EACH (j, cells, Y) {
                positional_force(context, cells, j, force);
                correct_row(&t, cells, j, force, before);
            }
        }
    }
}

void coupling_correct(struct sim *sim, const struct flow_step *step)
{
    const struct terms terms = gather(sim, step->uniform, step->dt);
    team_loop(&sim->team, sim->mixture.region.bands, 1, correct_bands, &terms);
    sim->coupling.carries_positional = true;
}
