/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The dilatation that gives a solid back the area that it has lost.
 * It is an addition to the method of Rycroft et al. (2020).
 *
 * J = det grad xi should stay 1, but extrapolating and advecting xi lets it creep, most of all in a
 * thin body that keeps bending.  J obeys DJ/Dt = -J div u, where u is the velocity that carries xi.
 * So the MAC projection is asked for div u = rate (J - 1) within the solid, and J relaxes to 1 at
 * the place where it strayed.  The velocity of the state stays free of divergence. */

#include "paper/paper.h"

/* The rate, in units of the speed of shear waves over the cell size.  It outruns the creep, which
 * takes many periods of a body's motion, while a faster rate would alter that motion more. */
static const double RATE = 0.01;

static void add_image(const struct mixture *mixture, const struct image *image, struct box box,
                      vec *total)
{
    const struct grid *grid = mixture->grid;
    const struct window *window = image->window;
    const ptrdiff_t stride = window->stride;
    const double rate = RATE * image->solid->wave_speed / grid_coarsest(grid);
    const double per_area = 0.25 / grid_cell_area(grid);
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = image_index(image, i, j);
            const vec share = covered_fraction(grid, load(window->phi + at));
            const mask covered = less(splat(0), share) & before(i, box.high[X]);
            if (!any(covered))
                continue;
            const double *first = window->xi[X] + at;
            const double *second = window->xi[Y] + at;
            const vec determinant =
                per_area *
                (change_across(first + 1, 2) * change_across(second + stride, 2 * stride) -
                 change_across(first + stride, 2 * stride) * change_across(second + 1, 2));
            const vec dilatation = keep(covered & is_finite(determinant),
                                        rate * share * vclamp(determinant - 1, -1, 1));
            accumulate(mixture->dilatation + i + j * grid->stride, dilatation);
            *total += dilatation;
        }
}

double paper_find_dilatation(const struct mixture *mixture, ptrdiff_t index)
{
    const struct grid *grid = mixture->grid;
    FOR_EACH_RUN (run, &mixture->region, index) {
        const struct box box = run_cells(grid, run, index);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box)
                store(mixture->dilatation + i + j * grid->stride, splat(0));
    }
    const struct slab *slab = &mixture->slabs[index];
    vec total = splat(0);
    for (size_t k = 0; k < slab->images.count; k++) {
        const struct image *image = slab->images.items[k];
        if (image->solid)
            add_image(mixture, image, box_overlap(box_in_slab(image->box, index), grid_box(grid)),
                      &total);
    }
    return lane_sum(total);
}
