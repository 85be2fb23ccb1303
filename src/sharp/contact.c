/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Contact, as a pressure that two surfaces exert on each other across a gap of under three cells.
 *
 * It is summed over the cells about the middle of the gap.  Each pushes the two bodies equally and
 * along one line, so momentum and angular momentum are conserved, and the fluid in the gap is not
 * pushed. */

#include "sharp/surface.h"

#include <float.h>

/* The pressure is STRENGTH G (1 - gap / RANGE)^2, with the lesser modulus and the gap in cells. */
static const double STRENGTH = 3.5;
static const double RANGE = 3;

static bool introduce(const struct image *self, const struct image *other)
{
    return !self->solid || LIST_APPEND(&body_of(self->solid)->neighbours,
                                       (struct neighbour){self, other, other->window, {{0, 0}, 0}});
}

bool sharp_find_neighbours(const struct mixture *mixture)
{
    for (size_t k = 0; k < mixture->images.count; k++)
        if (mixture->images.items[k].solid)
            body_of(mixture->images.items[k].solid)->neighbours.count = 0;
    for (ptrdiff_t slab = 0; slab < mixture->region.slabs; slab++) {
        const struct image *const *images = mixture->slabs[slab].images.items;
        const size_t count = mixture->slabs[slab].images.count;
        for (size_t a = 0; a < count; a++)
            for (size_t b = a + 1; b < count && images[b]->box.low[X] < images[a]->box.high[X]; b++)
                if (index_max(images[a]->box.low[Y], images[b]->box.low[Y]) / BLOCK == slab &&
                    !box_is_empty(box_overlap(images[a]->box, images[b]->box)) &&
                    images_repel(images[a], images[b]) &&
                    !(introduce(images[a], images[b]) && introduce(images[b], images[a])))
                    return false;
    }
    return true;
}

/* The push on the cells from (I, J) of the grid, of which some are WANTED.  It acts half a cell
 * below the surface.  Any higher, the fit's large weights would shorten the step; any lower, its
 * negative ones would let a push bring the surface nearer. */
INLINE void push_cells(struct body *body, struct neighbour *neighbour, ptrdiff_t i, ptrdiff_t j,
                       mask wanted)
{
    const struct grid *grid = body->solid->grid;
    const struct image *other = neighbour->other;
    const ptrdiff_t at = image_index(neighbour->self, i, j);
    const struct surface own = surface_near(grid, body->window.phi + at, body->window.stride);
    const struct surface far =
        surface_near(grid, other->window->phi + image_index(other, i, j), other->window->stride);
    const vec apart[AXES] = {own.normal.at[X] - far.normal.at[X],
                             own.normal.at[Y] - far.normal.at[Y]};
    const vec steepness = vsqrt(apart[X] * apart[X] + apart[Y] * apart[Y]) + DBL_EPSILON;
    const vec n[AXES] = {apart[X] / steepness, apart[Y] / steepness};
    const vec spans[AXES] = {n[X] * grid->spacing[X], n[Y] * grid->spacing[Y]};
    const vec h = vsqrt(spans[X] * spans[X] + spans[Y] * spans[Y]);
    const vec closeness = 1 - (own.distance + far.distance) / (RANGE * h);
    const vec hat = 1 - vabs(own.distance - far.distance) / (2 * h);
    const double modulus =
        fmin(body->solid->modulus, other->solid ? other->solid->modulus : INFINITY);
    /* Past touching it grows no steeper, or it would shorten the step. */
    const vec within = vmin(closeness, splat(1));
    const vec scale = STRENGTH * modulus * hat * steepness / 2;
    const vec push = scale / h * within * (2 * closeness - within);
    const vec energy =
        scale * RANGE * within * (closeness * (closeness - within) + within * within / 3);
    const vec depth = vclamp(own.distance / h + 0.5, 0, 3) * h;
    for (unsigned lanes = lane_bits(wanted & less(splat(0), closeness) & less(splat(0), hat));
         lanes;) {
        const ptrdiff_t k = pop_lane(&lanes);
        const struct point force = {{-push[k] * n[X][k], -push[k] * n[Y][k]}};
        const struct point offset = {{clamp(-depth[k] * n[X][k] / grid->spacing[X], -3, 3),
                                      clamp(-depth[k] * n[Y][k] / grid->spacing[Y], -3, 3)}};
        body->contact_energy += (other->solid ? 0.5 : 1) * grid_cell_area(grid) * energy[k];
        deposit(body, at + k, offset, force);
        load_add(&neighbour->load, grid_point(grid, i + k + other->shift[X], j + other->shift[Y]),
                 -grid_cell_area(grid) * force.at[X], -grid_cell_area(grid) * force.at[Y]);
    }
}

void body_add_contacts(struct body *body)
{
    const struct grid *grid = body->solid->grid;
    const vec far = splat(band_width(grid));
    body->contact_energy = 0;
    for (size_t k = 0; k < body->neighbours.count; k++) {
        struct neighbour *neighbour = &body->neighbours.items[k];
        const struct image *other = neighbour->other;
        const struct box box =
            box_overlap(box_overlap(neighbour->self->box, other->box), grid_box(grid));
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const vec own = load(body->window.phi + image_index(neighbour->self, i, j));
                const vec others = load(other->window->phi + image_index(other, i, j));
                const mask wanted =
                    less(vmax(vabs(own), vabs(others)), far) & before(i, box.high[X]);
                if (any(wanted))
                    push_cells(body, neighbour, i, j, wanted);
            }
    }
}

struct load sharp_contact_load(const struct mixture *mixture, const struct window *rigid)
{
    struct load load = {{0, 0}, 0};
    for (size_t k = 0; k < mixture->solids.count; k++) {
        const struct body *body = body_of(mixture->solids.items[k]);
        for (size_t n = 0; n < body->neighbours.count; n++)
            if (body->neighbours.items[n].window == rigid)
                load = load_plus(load, 1, body->neighbours.items[n].load);
    }
    return load;
}
