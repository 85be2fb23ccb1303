/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where the blur zones of two bodies meet.
 * Rycroft et al. (2020), equations (4.9) to (4.12).
 *
 * There a stress  -eta min(f(phi_a), f(phi_b)) (G_a + G_b) (n n - 1/2)  keeps them apart, with
 * f(phi) = (1 - phi / epsilon) / 2 and n along grad(phi_a - phi_b).  Being a stress, it conserves
 * momentum.  A wall or an obstacle acts as a body with the solid's own modulus. */

#include "paper/paper.h"

#include <float.h>
#include <string.h>

static const double CONTACT_STRENGTH = 4; /* eta */

/* G_a + G_b */
static double joint_modulus(const struct image *a, const struct image *b)
{
    return (a->solid ? a : b)->solid->modulus + (b->solid ? b : a)->solid->modulus;
}

INLINE void repel_on_edges(const struct mixture *mixture, const struct slab_buffer *buffer,
                           const struct image *a, const struct image *b, enum axis axis,
                           ptrdiff_t i, ptrdiff_t j, double modulus)
{
    const struct grid *grid = mixture->grid;
    const double *phi_a = a->window->phi + image_index(a, i, j);
    const double *phi_b = b->window->phi + image_index(b, i, j);
    const vec farther = vmax(edge_mean(phi_a, axis_step(axis, a->window->stride)),
                             edge_mean(phi_b, axis_step(axis, b->window->stride)));
    const mask touching = less(farther, splat(mixture->blur->half_width));
    if (!any(touching))
        return;
    const double per_length[AXES] = {1 / grid->spacing[X], 1 / grid->spacing[Y]};
    const struct vec2 slope_a = edge_gradient(phi_a, axis, a->window->stride, per_length);
    const struct vec2 slope_b = edge_gradient(phi_b, axis, b->window->stride, per_length);
    const vec across = slope_a.at[axis] - slope_b.at[axis];
    const vec along = slope_a.at[other_axis(axis)] - slope_b.at[other_axis(axis)];
    const vec strength = keep(touching, -CONTACT_STRENGTH * modulus * 0.5 *
                                            (1 - farther * (1 / mixture->blur->half_width)) /
                                            (across * across + along * along + DBL_EPSILON));
    const ptrdiff_t to = buffer_index(buffer, i, j);
    accumulate(buffer->traction[axis][axis] + to,
               strength * 0.5 * (across * across - along * along));
    accumulate(buffer->traction[axis][other_axis(axis)] + to, strength * across * along);
}

static void repel(const struct mixture *mixture, const struct slab_buffer *buffer,
                  const struct image *a, const struct image *b, struct box box)
{
    if (!images_repel(a, b))
        return;
    const double modulus = joint_modulus(a, b);
    const vec reach = splat(mixture_reach(mixture));
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box)
            if (any(less(vmax(load(a->window->phi + image_index(a, i, j)),
                              load(b->window->phi + image_index(b, i, j))),
                         reach))) {
                repel_on_edges(mixture, buffer, a, b, X, i, j, modulus);
                repel_on_edges(mixture, buffer, a, b, Y, i, j, modulus);
            }
}

/* Marks the blocks in which the fractions of two solids, with a third, may add up to over 1. */
static void mark_crowding(const struct mixture *mixture, const struct image *a,
                          const struct image *b, struct box box, bool *crowded)
{
    const vec gap = splat(mixture->blur->half_width / 2 + grid_coarsest(mixture->grid));
    const vec reach = splat(mixture_reach(mixture));
    if (!a->solid || !b->solid)
        return;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const vec phi_a = load(a->window->phi + image_index(a, i, j));
            const vec phi_b = load(b->window->phi + image_index(b, i, j));
            crowded[i / BLOCK] |= any(less(phi_a + phi_b, gap) & less(vmax(phi_a, phi_b), reach));
        }
}

INLINE void share_out(double *sum, vec fractions)
{
    store(sum, load(sum) * (1 / vmax(fractions, splat(1))));
}

/* Divides all that is summed at (I, J) by the sum of the solids' fractions, if that is over 1. */
static void renormalise(const struct mixture *mixture, const struct slab_buffer *buffer,
                        ptrdiff_t i, ptrdiff_t j)
{
    const struct slab *slab = &mixture->slabs[buffer->slab];
    vec in_cell = splat(0);
    vec on_edge[AXES] = {splat(0), splat(0)};
    for (size_t k = 0; k < slab->images.count; k++) {
        const struct image *image = slab->images.items[k];
        if (!image->solid || !box_contains(box_in_buffer(image->box, buffer), cell_box(i, j)))
            continue;
        const double *phi = image->window->phi + image_index(image, i, j);
        in_cell += solid_fraction(mixture->blur, load(phi));
        for (enum axis axis = X; axis < AXES; axis++)
            on_edge[axis] += solid_fraction(mixture->blur,
                                            edge_mean(phi, axis_step(axis, image->window->stride)));
    }
    const ptrdiff_t at = i + j * mixture->grid->stride;
    for (enum axis axis = X; axis < AXES; axis++)
        for (enum axis c = X; c < AXES; c++)
            share_out(buffer->traction[axis][c] + buffer_index(buffer, i, j), on_edge[axis]);
    if (j == buffer_halo_row(buffer))
        return;
    share_out(mixture->excess_density + at, in_cell);
    for (enum axis axis = X; axis < AXES; axis++) {
        share_out(mixture->viscosity_difference[axis] + at, on_edge[axis]);
        share_out(mixture->damping[axis] + at, on_edge[axis]);
    }
}

/* Marks crowding for each pair of images whose boxes meet in a slab, or if CROWDED is NULL repels
 * them.  The images are in order of their left ends, so only neighbours are compared. */
static void sweep_pairs(const struct mixture *mixture, const struct slab_buffer *buffer,
                        bool *crowded)
{
    const struct image *const *images = mixture->slabs[buffer->slab].images.items;
    const size_t count = mixture->slabs[buffer->slab].images.count;
    for (size_t a = 0; a < count; a++)
        for (size_t b = a + 1; b < count && images[b]->box.low[X] < images[a]->box.high[X]; b++) {
            const struct box box =
                box_in_buffer(box_overlap(images[a]->box, images[b]->box), buffer);
            if (crowded)
                mark_crowding(mixture, images[a], images[b], box, crowded);
            else
                repel(mixture, buffer, images[a], images[b], box);
        }
}

void paper_add_contacts(const struct mixture *mixture, const struct slab_buffer *buffer)
{
    bool *crowded = memset(buffer->crowded, 0, (size_t)mixture->region.blocks * sizeof(bool));
    sweep_pairs(mixture, buffer, crowded);
    for (ptrdiff_t block = 0; block < mixture->region.blocks; block++) {
        const struct box box = box_in_buffer(
            (struct box){{block * BLOCK, 0}, {(block + 1) * BLOCK, mixture->grid->cells[Y] + 1}},
            buffer);
        for (ptrdiff_t j = box.low[Y]; crowded[block] && j < box.high[Y]; j++)
            FOR_EACH_VEC (i, box)
                renormalise(mixture, buffer, i, j);
    }
    sweep_pairs(mixture, buffer, NULL);
}
