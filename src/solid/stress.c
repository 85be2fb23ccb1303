/* One body's share of the mixture.
 *
 * Stresses live on edges.  The gradient of xi there is the difference across the edge, and the mean
 * of the two centred differences along it.  The extra viscosity that keeps this centred scheme
 * stable is mu_e (1 - H) (1 + epsilon H'). */

#include "solid/mixture.h"
#include "solid/strain.h"

/* What stays the same all over a body, gathered where no store can alias it. */
struct body {
    const struct solid *solid;
    struct blur blur;
    ptrdiff_t stride;
    const double *phi, *xi[AXES];
    double per_length[AXES];
    double modulus, contrast, extra_viscosity;
    double heaviness; /* how many times its fraction a solid's share of the inertia can be */
    double deep;      /* below this level, a fold is no artefact of the extrapolation */
};

struct findings {
    vec stiffness;
    unsigned folded;
};

/* Adds the edges that face along AXIS at index AT of the window and TO of the grid; only the lanes
 * of REAL are edges of the grid. */
INLINE void add_edges(const struct mixture *mixture, const struct body *body, enum axis axis,
                      ptrdiff_t at, ptrdiff_t to, mask real, struct findings *found)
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
    if (!solid_is_uniform(solid)) {
        const struct vec2 xi = {
            {edge_mean(body->xi[X] + at, across), edge_mean(body->xi[Y] + at, across)}};
        const vec grade = solid_localise(solid, &xi, known, &d.f);
        modulus *= grade;
        extra *= vsqrt(grade);
    }
    const vec contrast = keep(active, body->contrast * blend.fraction);
    accumulate(mixture->contrast[axis] + to, contrast);
    accumulate(mixture->damping[axis] + to, contrast + keep(active, extra));

    struct response response;
    solid->material.law->respond(solid->material.parameters, &d.f, &response);
    accumulate(mixture->traction[axis][X] + to,
               keep(known, modulus * (axis == X ? response.xx : response.xy)));
    accumulate(mixture->traction[axis][Y] + to,
               keep(known, modulus * (axis == X ? response.xy : response.yy)));
    const vec felt = vmin(modulus * body->heaviness, splat(body->modulus));
    found->stiffness = vmax(keep(known, felt * response.stiffness), found->stiffness);
}

static struct body describe(const struct mixture *mixture, const struct image *image)
{
    const struct grid *grid = mixture->grid;
    const struct solid *solid = image->solid;
    const struct window *window = image->window;
    struct body body = {.solid = solid,
                        .blur = *mixture->blur,
                        .stride = window->stride,
                        .phi = window->phi,
                        .xi = {window->xi[X], window->xi[Y]},
                        .per_length = {1 / grid->spacing[X], 1 / grid->spacing[Y]},
                        .deep = -grid_coarsest(grid)};
    if (solid) {
        body.modulus = solid->modulus;
        body.contrast = solid->viscosity - mixture->fluid_viscosity;
        body.extra_viscosity = solid->extra_viscosity;
        body.heaviness = fmax(1, solid->density / mixture->fluid_density);
    }
    return body;
}

void mixture_add_body(struct mixture *mixture, const struct image *image, struct box box,
                      struct band *band)
{
    const struct grid *grid = mixture->grid;
    const struct solid *solid = image->solid;
    const struct body body = describe(mixture, image);
    const vec reach = splat(mixture_reach(mixture));
    bool *marks = region_marks(&mixture->region, box.low[Y] / BLOCK);
    struct findings found = {splat(0), 0};
    FOR_EACH (j, box, Y) {
        const ptrdiff_t row = image_index(image, 0, j);
        const ptrdiff_t x_edges = j < grid->cells[Y] ? grid->cells[X] + 1 : 0;
        FOR_EACH_VEC (i, box) {
            const vec phi = load(body.phi + row + i);
            if (!any(less(phi, reach)))
                continue;
            marks[i / BLOCK] = true;
            if (!solid)
                continue;
            const ptrdiff_t to = i + j * grid->stride;
            add_edges(mixture, &body, X, row + i, to, before(i, x_edges), &found);
            add_edges(mixture, &body, Y, row + i, to, before(i, grid->cells[X]), &found);
            accumulate(mixture->excess + to,
                       (solid->density - mixture->fluid_density) * solid_fraction(&body.blur, phi));
            if (found.folded && band->fault.kind == NO_FAULT)
                band->fault = (struct fault){FOLDED, solid->number,
                                             grid_point(grid, i + pop_lane(&found.folded), j)};
        }
    }
    for (size_t k = 0; solid && k < solid->tethers.count; k++)
        mixture_add_tether(mixture, image, &solid->tethers.items[k], box);
    if (solid)
        band->wave_speed_squared =
            fmax(band->wave_speed_squared, lane_max(found.stiffness) / solid->density);
}
