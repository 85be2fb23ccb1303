/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A tether's pull on the mixture.  It fades out over the last cell of the solid's blur zone, so
 * that it never holds plain fluid.
 * Rycroft et al. (2020), equation (4.1). */

#include "solid/tether.h"
#include "paper/paper.h"
#include "solid/strain.h"

static struct vec2 faded_pull(const struct tether *tether, const struct solid *solid,
                              const struct window *window, ptrdiff_t i, ptrdiff_t j)
{
    const vec depth = (solid->blur->half_width - load(window->phi + window_index(window, i, j))) *
                      (1 / grid_coarsest(solid->grid));
    const struct vec2 pull = tether_pull(tether, solid, window, i, j, less(splat(0), depth));
    const vec share = vmin(depth, splat(1));
    return (struct vec2){{share * pull.at[X], share * pull.at[Y]}};
}

void paper_add_tether(const struct mixture *mixture, const struct image *image,
                      const struct tether *tether, const struct slab_buffer *buffer)
{
    const struct box box =
        box_overlap(box_in_slab(image->box, buffer->slab), grid_box(mixture->grid));
    const struct solid *solid = image->solid;
    const struct window *window = image->window;
    struct box held = NO_BOX;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = image_index(image, i, j);
            const mask blended = less(load(window->phi + at), splat(solid->blur->half_width));
            if (!any(blended))
                continue;
            const struct vec2 xi = load2(window->xi, at);
            const mask near = blended & lanes_near(solid, &tether->region, &xi);
            if (!any(near))
                continue;
            if (any(near & ~lanes_deep(solid, &tether->region, &xi)))
                shape_expect(&tether->region, solid_folds(solid, xi, near));
            held = box_hull(held, cell_box(i, j));
        }
    FOR_EACH (j, held, Y)
        FOR_EACH_VEC (i, held) {
            const struct vec2 pull =
                faded_pull(tether, solid, window, i + image->shift[X], j + image->shift[Y]);
            if (!any(less(splat(0), vabs(pull.at[X]) + vabs(pull.at[Y]))))
                continue;
            const vec density = mixture->fluid_density +
                                load(mixture->excess_density + i + j * mixture->grid->stride);
            for (enum axis c = X; c < AXES; c++)
                accumulate(buffer->force[c] + buffer_index(buffer, i, j), density * pull.at[c]);
        }
}

struct load paper_tether_load(const struct mixture *mixture, const struct solid *solid,
                              const struct tether *tether)
{
    const struct grid *grid = mixture->grid;
    const struct box box = solid_cells(solid);
    struct load load = {{0, 0}, 0};
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const struct vec2 pull = faded_pull(tether, solid, &solid->now.window, i, j);
            for (ptrdiff_t k = 0; k < index_min(LANES, box.high[X] - i); k++) {
                const double mass =
                    grid_cell_area(grid) *
                    (mixture->fluid_density + mixture->excess_density[grid_index(grid, i + k, j)]);
                load_add(&load, grid_point(grid, i + k, j), mass * pull.at[X][k],
                         mass * pull.at[Y][k]);
            }
        }
    return load;
}
