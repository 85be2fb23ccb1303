/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One body's share of the mixture.
 * Rycroft et al. (2020), equations (2.8) to (2.10), (3.13) to (3.16), (3.28) and (3.29).
 *
 * Stresses live on edges.  The gradient of xi there is the difference across the edge, and the mean
 * of the two centred differences along it.  The extra viscosity that keeps this centred scheme
 * stable is mu_e (1 - H) (1 + epsilon H'). */

#include "paper/paper.h"
#include "solid/strain.h"

/* What stays the same all over a body, gathered where no store can alias it. */
struct body {
    const struct solid *solid;
    bool plain; /* whether it is neo-Hookean and uniform */
    struct blur blur;
    ptrdiff_t stride;
    const double *phi, *xi[AXES];
    double per_length[AXES];
    double modulus, viscosity_difference, extra_viscosity;
    double heaviness; /* how many times its fraction a solid's share of the inertia can be */
    double deep;      /* below this level, a fold is no artefact of the extrapolation */
};

struct findings {
    vec stiffness;
    unsigned folded;
};

/* Adds the edges of the cells from (I, J) that face along AXIS, which have the index AT in the
 * window; only the lanes of REAL are edges of the grid. */
INLINE void add_edges(const struct mixture *mixture, const struct slab_buffer *buffer,
                      const struct body *body, enum axis axis, ptrdiff_t at, ptrdiff_t i,
                      ptrdiff_t j, mask real, struct findings *found)
{
    const struct solid *solid = body->solid;
    const ptrdiff_t across = axis_step(axis, body->stride);
    const vec phi = edge_mean(body->phi + at, across);
    mask active = less(phi, splat(body->blur.half_width)) & real;
    if (!any(active))
        return;
    struct deformation d =
        deformation_of(edge_gradient(body->xi[X] + at, axis, body->stride, body->per_length),
                       edge_gradient(body->xi[Y] + at, axis, body->stride, body->per_length));
    found->folded |=
        lane_bits(less(phi, splat(body->deep)) & real) & ~lane_bits(less(splat(0), d.determinant));

    const struct fade blend = fade(phi * (1 / body->blur.half_width));
    vec extra = body->extra_viscosity * damping_profile(blend);
    vec modulus = body->modulus * blend.fraction;
    const mask known = active & is_finite(d.determinant);
    if (!body->plain && !solid_is_uniform(solid)) {
        const struct vec2 xi = {
            {edge_mean(body->xi[X] + at, across), edge_mean(body->xi[Y] + at, across)}};
        const vec grade = solid_localise(solid, &xi, known, &d.f);
        modulus *= grade;
        extra *= vsqrt(grade);
    }
    if (j < buffer_halo_row(buffer)) {
        const ptrdiff_t to = i + j * mixture->grid->stride;
        const vec viscosity_difference = keep(active, body->viscosity_difference * blend.fraction);
        accumulate(mixture->viscosity_difference[axis] + to, viscosity_difference);
        accumulate(mixture->damping[axis] + to, viscosity_difference + keep(active, extra));
    }

    struct response response;
    if (body->plain)
        response = neo_hookean_response(&d.f);
    else
        solid->material.law->respond(solid->material.parameters, &d.f, &response);
    accumulate(buffer->traction[axis][X] + buffer_index(buffer, i, j),
               keep(known, modulus * (axis == X ? response.xx : response.xy)));
    accumulate(buffer->traction[axis][Y] + buffer_index(buffer, i, j),
               keep(known, modulus * (axis == X ? response.xy : response.yy)));
    const vec felt = vmin(modulus * body->heaviness, splat(body->modulus));
    found->stiffness = vmax(keep(known, felt * response.stiffness), found->stiffness);
}

INLINE struct body describe(const struct mixture *mixture, const struct image *image, bool plain)
{
    const struct grid *grid = mixture->grid;
    const struct solid *solid = image->solid;
    const struct window *window = image->window;
    struct body body = {.solid = solid,
                        .plain = plain,
                        .blur = *mixture->blur,
                        .stride = window->stride,
                        .phi = window->phi,
                        .xi = {window->xi[X], window->xi[Y]},
                        .per_length = {1 / grid->spacing[X], 1 / grid->spacing[Y]},
                        .deep = -grid_coarsest(grid)};
    if (solid) {
        body.modulus = solid->modulus;
        body.viscosity_difference = solid->viscosity - mixture->fluid_viscosity;
        body.extra_viscosity = solid->extra_viscosity;
        body.heaviness = fmax(1, solid->density / mixture->fluid_density);
    }
    return body;
}

INLINE void add_body(const struct mixture *mixture, const struct image *image,
                     const struct slab_buffer *buffer, bool plain)
{
    const struct grid *grid = mixture->grid;
    const struct solid *solid = image->solid;
    const struct body body = describe(mixture, image, plain);
    const struct box box = box_in_buffer(image->box, buffer);
    const vec reach = splat(mixture_reach(mixture));
    const bool *marks = region_marks(&mixture->region, buffer->slab);
    struct slab *slab = &mixture->slabs[buffer->slab];
    struct findings found = {splat(0), 0};
    FOR_EACH (j, box, Y) {
        const ptrdiff_t row = image_index(image, 0, j);
        const ptrdiff_t x_edges = j < grid->cells[Y] ? grid->cells[X] + 1 : 0;
        const bool halo = j == buffer_halo_row(buffer);
        FOR_EACH_VEC (i, box) {
            const vec phi = load(body.phi + row + i);
            if (!any(less(phi, reach)) || (halo && !marks[i / BLOCK]))
                continue;
            if (!marks[i / BLOCK])
                buffer_mark(buffer, i / BLOCK);
            if (!solid)
                continue;
            if (!halo) {
                add_edges(mixture, buffer, &body, X, row + i, i, j, before(i, x_edges), &found);
                accumulate(mixture->excess_density + i + j * grid->stride,
                           (solid->density - mixture->fluid_density) *
                               solid_fraction(&body.blur, phi));
            }
            add_edges(mixture, buffer, &body, Y, row + i, i, j, before(i, grid->cells[X]), &found);
            if (found.folded && slab->fault.kind == NO_FAULT)
                slab->fault = (struct fault){FOLDED, solid->number,
                                             grid_point(grid, i + pop_lane(&found.folded), j)};
        }
    }
    if (solid)
        slab->wave_speed_squared =
            fmax(slab->wave_speed_squared, lane_max(found.stiffness) / solid->density);
}

void paper_add_body(const struct mixture *mixture, const struct image *image,
                    const struct slab_buffer *buffer)
{
    const struct solid *solid = image->solid;
    if (solid && solid_is_uniform(solid) && material_is_neo_hookean(&solid->material))
        add_body(mixture, image, buffer, true);
    else
        add_body(mixture, image, buffer, false);
}

/* The energy is taken on the edges, where the stress is. */
double paper_strain_energy(const struct solid *solid)
{
    const struct grid *grid = solid->grid;
    const struct window *window = &solid->now.window;
    const struct box box = solid_cells(solid);
    const double per_length[AXES] = {1 / grid->spacing[X], 1 / grid->spacing[Y]};
    vec energy = splat(0);
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        const ptrdiff_t across = axis_step(axis, window->stride);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = window_index(window, i, j) + (side_is_high(side) ? across : 0);
                const vec fraction =
                    solid_fraction(solid->blur, edge_mean(window->phi + at, across));
                struct deformation d = deformation_of(
                    edge_gradient(window->xi[X] + at, axis, window->stride, per_length),
                    edge_gradient(window->xi[Y] + at, axis, window->stride, per_length));
                const mask counted =
                    less(splat(0), fraction) & is_finite(d.determinant) & before(i, box.high[X]);
                if (!any(counted))
                    continue;
                const struct vec2 xi = {
                    {edge_mean(window->xi[X] + at, across), edge_mean(window->xi[Y] + at, across)}};
                const vec grade = solid_localise(solid, &xi, counted, &d.f);
                energy += keep(counted,
                               fraction * grade *
                                   solid->material.law->energy(solid->material.parameters, &d.f));
            }
    }
    return solid->modulus * grid_cell_area(grid) * lane_sum(energy) / SIDES;
}
