/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The momentum equation near bodies.
 *
 *     dv/dt = (E + V + mu Laplacian v + f - grad p) / rho + g (1 - rho_ref / rho) + pull
 *
 * E is the divergence of the elastic stress, and V that of the viscous stress less the plain
 * fluid's.  E and the pull depend on the solids' positions alone, and are averaged over the two
 * ends of the step, as in Verlet's method; V is taken at its start.  The end of one step leaves
 * them in coupling.carried for the start of the next.
 *
 * Across a blurred surface, both halves act on the step's mean density.  A sharp one can cross half
 * a cell in a step, so there each acts on the density of its own end, and a solid brings the first
 * along with its material.
 *
 * The pressure leaves out the weight rho_ref g: that of the fluid along an axis with ends, and the
 * mean weight along a periodic one, where nothing else could hold the whole up. */

#include "sim/coupling.h"

#include "fluid/project.h"
#include "fluid/viscous.h"
#include "sim/carrying.h"
#include "sim/long-steps.h"
#include "sim/mixing.h"

#include <stdlib.h>
#include <string.h>

bool coupling_create(struct coupling *coupling, const struct grid *grid)
{
    double **const fields[] = {&coupling->acceleration[X], &coupling->acceleration[Y],
                               &coupling->carried[X], &coupling->carried[Y],
                               &coupling->excess_beta};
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
        const double reference = grid_is_periodic(&sim->grid, c)
                                     ? sim->mixture.mean_density + carried_density(sim, c)
                                     : density;
        uniform.at[c] =
            (sim->body_force[c] + sim->settings.gravity[c] * (density - reference)) / density;
    }
    return uniform;
}

/* All that the kernels read, gathered where no store can alias it. */
struct terms {
    struct mixture mixture;
    struct coupling coupling;
    const struct flow *flow;
    struct viscous_stencil stencil;
    const double *pressure;
    struct weights viscous, push;
    double density;
    double uniform[AXES], gravity[AXES];
    double dt; /* zero outside a step */
    double *next[AXES];
    bool sharp;
    double lead; /* the share of E that moves from the start of a step to its end */
};

static struct terms gather(const struct sim *sim, const double uniform[AXES], double dt)
{
    const struct settings *settings = &sim->settings;
    return (struct terms){sim->mixture,
                          sim->coupling,
                          &sim->flow,
                          viscous_stencil_of(&sim->flow),
                          sim->flow.pressure,
                          laplacian_weights(&sim->grid, settings->viscosity / settings->density),
                          gradient_weights(&sim->grid, 1 / settings->density),
                          settings->density,
                          {uniform[X], uniform[Y]},
                          {settings->gravity[X], settings->gravity[Y]},
                          dt,
                          {sim->flow.next[X], sim->flow.next[Y]},
                          sim->scheme->sharp,
                          sim->pace.filter_step > 0 ? LONG_STEP_LEAD : 0};
}

/* The acceleration that plain fluid would have by the pressure and by body forces, apart from g
 * itself.  In a mixture it is weighted by the fluid's density over the local one, as is that by
 * viscosity. */
INLINE struct vec2 plain_push(const struct terms *t, ptrdiff_t at)
{
    struct vec2 a = node_gradient(t->pressure + at, t->stencil.stride, t->push.at);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        a.at[c] = (t->uniform[c] - t->gravity[c]) - a.at[c];
    return a;
}

INLINE vec plain_diffusion(const struct terms *t, enum axis c, ptrdiff_t at)
{
    return laplacian(t->stencil.velocity[c] + at, t->stencil.stride, t->viscous.at);
}

/* Fetches what both kernels read of the rows to come. */
INLINE void look_ahead(const struct terms *t, ptrdiff_t at)
{
    at += 2 * t->stencil.stride;
    prefetch(t->pressure + at);
    prefetch(t->mixture.excess_density + at);
    prefetch_for_write(t->coupling.excess_beta + at);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        prefetch(t->stencil.velocity[c] + at);
        prefetch_for_write(t->coupling.carried[c] + at);
    }
}

INLINE void accelerate_cells(const struct terms *t, const struct slab_buffer *buffer,
                             struct box box)
{
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = i + j * t->stencil.stride;
            look_ahead(t, at);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                prefetch_for_write(t->coupling.acceleration[c] + at + 2 * t->stencil.stride);
            const vec excess_density = load(t->mixture.excess_density + at);
            const vec inverse = 1 / (t->density + excess_density);
            const struct vec2 push = plain_push(t, at);
            const struct vec2 positional = load2(t->coupling.carried, at);
            const struct vec2 viscous = load2(buffer->force, buffer_index(buffer, i, j));
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const vec diffusion = plain_diffusion(t, c, at);
                const vec acceleration = inverse * (positional.at[c] + viscous.at[c] +
                                                    t->density * (diffusion + push.at[c])) +
                                         t->gravity[c];
                store(t->coupling.acceleration[c] + at, acceleration);
                if (t->dt > 0)
                    store(t->coupling.carried[c] + at,
                          t->sharp ? 0.5 * (acceleration +
                                            inverse * (viscous.at[c] + t->density * diffusion -
                                                       2 * t->lead * positional.at[c]))
                                   : viscous.at[c] + 0.5 * positional.at[c]);
            }
            store(t->coupling.excess_beta + at, -excess_density * inverse);
        }
}

static void accelerate_slabs(const void *context, struct piece slabs)
{
    const struct terms t = *(const struct terms *)context;
    const struct region *region = &t.mixture.region;
    FOR_EACH_IN (slab, slabs) {
        const struct slab_buffer buffer =
            buffer_create(t.mixture.grid, region, slab, slabs.scratch);
        t.mixture.scheme->viscous_slab(&t.mixture, t.flow, &buffer);
        FOR_EACH_RUN (run, region, slab)
            accelerate_cells(&t, &buffer, run_cells(t.mixture.grid, run, slab));
        memcpy(region_marks(&t.coupling.before, slab), region_marks(region, slab),
               (size_t)region->blocks * sizeof(bool));
    }
}

static void accelerate(const struct sim *sim, double dt)
{
    const struct terms terms = gather(sim, coupling_uniform(sim).at, dt);
    if (sim->scheme->prepare_viscosity)
        sim->scheme->prepare_viscosity(&sim->mixture, &sim->flow, dt > 0 ? dt : sim->clock.last_dt);
    team_loop(&sim->team, sim->mixture.region.slabs, 1, accelerate_slabs, &terms);
}

void coupling_accelerate(struct sim *sim)
{
    if (!sim->cache.accelerated)
        accelerate(sim, 0);
    cache_note_acceleration(&sim->cache);
}

void coupling_begin(struct sim *sim, double dt)
{
    cache_note_mixture(&sim->cache, false);
    accelerate(sim, dt);
}

/* Corrects row J of a BOX.  BEFORE and AFTER mark the blocks of its slab in which the two ends of
 * the step have any force. */
INLINE void correct_blurred_row(const struct terms *t, const struct slab_buffer *buffer,
                                struct box box, ptrdiff_t j, const bool *before, const bool *after)
{
    FOR_EACH_VEC (i, box) {
        const ptrdiff_t at = i + j * t->stencil.stride;
        look_ahead(t, at);
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            prefetch_for_write(t->next[c] + at + 2 * t->stencil.stride);
        const bool carries = before[i / BLOCK];
        const vec old_excess_beta = carries ? load(t->coupling.excess_beta + at) : splat(0);
        const vec excess_density = load(t->mixture.excess_density + at);
        const vec mean_excess_density =
            0.5 * (excess_density - t->density * old_excess_beta / (1 + old_excess_beta));
        const vec inverse = 1 / (t->density + mean_excess_density);
        const vec excess_beta = -mean_excess_density * inverse;
        const struct vec2 push = plain_push(t, at);
        const struct vec2 positional =
            after[i / BLOCK] ? load2(buffer->force, buffer_index(buffer, i, j)) : (struct vec2){0};
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const vec carried = carries ? load(t->coupling.carried[c] + at) : splat(0);
            accumulate(t->next[c] + at,
                       t->dt * (inverse * (carried + 0.5 * positional.at[c]) +
                                excess_beta * (plain_diffusion(t, c, at) + push.at[c])));
            store(t->coupling.carried[c] + at, positional.at[c]);
        }
        store(t->coupling.excess_beta + at, excess_beta);
    }
}

INLINE void correct_sharp_row(const struct terms *t, const struct slab_buffer *buffer,
                              struct box box, ptrdiff_t j, const bool *before, const bool *after)
{
    FOR_EACH_VEC (i, box) {
        const ptrdiff_t at = i + j * t->stencil.stride;
        const ptrdiff_t from = buffer_index(buffer, i, j);
        look_ahead(t, at);
        const vec excess_density = load(t->mixture.excess_density + at);
        const vec inverse = 1 / (t->density + excess_density);
        const vec weight = after[i / BLOCK] ? load(buffer->weight + from) : splat(0);
        const mask owned = less(splat(0), weight);
        const struct vec2 push = plain_push(t, at);
        const struct vec2 positional =
            after[i / BLOCK] ? load2(buffer->force, from) : (struct vec2){0};
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            prefetch_for_write(t->next[c] + at + 2 * t->stencil.stride);
            /* The velocity under the old pressure, before the second half of the step's force. */
            const vec diffusion = plain_diffusion(t, c, at);
            const vec first = before[i / BLOCK] ? load(t->coupling.carried[c] + at)
                                                : diffusion + 0.5 * (push.at[c] + t->gravity[c]);
            const vec advected =
                load(t->next[c] + at) + t->dt * (first - diffusion - t->uniform[c]);
            const vec brought = choose(owned, load(buffer->brought[c] + from), splat(0));
            const vec moved = plus_product(advected, weight, brought + t->dt * first - advected);
            const vec second =
                0.5 * (inverse * ((1 + 2 * t->lead) * positional.at[c] + t->density * push.at[c]) +
                       t->gravity[c]);
            const vec pressed = push.at[c] + (t->gravity[c] - t->uniform[c]);
            store(t->next[c] + at, moved + t->dt * (second - pressed));
            store(t->coupling.carried[c] + at, positional.at[c]);
        }
        store(t->coupling.excess_beta + at, -excess_density * inverse);
    }
}

struct correction {
    struct terms terms;
    struct flow_task task;
};

static void correct_slab(const void *context, const struct slab_buffer *finished)
{
    const struct correction *correction = context;
    const struct terms t = correction->terms;
    const struct slab_buffer buffer = *finished;
    const struct region *swept = &t.coupling.swept;
    const bool *before = region_marks(&t.coupling.before, buffer.slab);
    const bool *after = region_marks(&t.mixture.region, buffer.slab);
    bool *either = region_marks(swept, buffer.slab);
    for (ptrdiff_t block = 0; block < swept->blocks; block++)
        either[block] = before[block] | after[block];
    region_index(swept, buffer.slab);
    FOR_EACH_RUN (run, swept, buffer.slab) {
        const struct box cells = run_cells(t.mixture.grid, run, buffer.slab);
        FOR_EACH (j, cells, Y)
            if (t.sharp)
                correct_sharp_row(&t, &buffer, cells, j, before, after);
            else
                correct_blurred_row(&t, &buffer, cells, j, before, after);
    }
    if (correction->task.step->pressure_is_split)
        flow_split_pressure(correction->task.flow, correction->task.step, buffer.slab);
}

struct fault coupling_end(struct sim *sim, struct flow_step *step)
{
    if (step->density.region) {
        step->density.region = &sim->coupling.swept;
        /* If no stage comes between, the projection starts on a slab while that is in the cache. */
        step->pressure_is_split = !step->implicit && sim->obstacles.count == 0;
    }
    const struct correction correction = {gather(sim, step->uniform, step->dt), {&sim->flow, step}};
    return sim_blend(sim, step, correct_slab, &correction);
}
