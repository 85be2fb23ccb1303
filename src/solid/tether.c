/* Tethers.  The pull is -K (1 - H(d)) (x - target), where d is the distance of xi from the region.
 * It fades out over the last cell of the solid's blur zone, so that it never holds plain fluid. */

#include "solid/mixture.h"
#include "solid/strain.h"

struct vec2 tether_pull(const struct tether *tether, const struct solid *solid,
                        const struct window *window, ptrdiff_t i, ptrdiff_t j)
{
    const struct grid *grid = solid->grid;
    const ptrdiff_t at = window_index(window, i, j);
    const struct vec2 xi = load2(window->xi, at);
    const vec depth =
        (solid->blur->half_width - load(window->phi + at)) * (1 / grid_coarsest(grid));
    const vec weight = region_weight(solid, &tether->region, &xi, less(splat(0), depth));
    if (!any(less(splat(0), weight)))
        return (struct vec2){{splat(0), splat(0)}};

    const vec grip = tether->stiffness * weight * vmin(depth, splat(1));
    const vec arm[AXES] = {xi.at[X] - tether->pivot.at[X], xi.at[Y] - tether->pivot.at[Y]};
    const vec turned[AXES] = {tether->cosine * arm[X] - tether->sine * arm[Y],
                              tether->sine * arm[X] + tether->cosine * arm[Y]};
    const vec place[AXES] = {grid->origin[X] + (ramp(i) + 0.5) * grid->spacing[X],
                             splat(grid_centre(grid, Y, j))};
    struct vec2 pull;
    for (enum axis c = X; c < AXES; c++)
        pull.at[c] =
            keep(less(splat(0), grip),
                 grip * (turned[c] + (tether->pivot.at[c] + tether->offset.at[c]) - place[c]));
    return pull;
}

void mixture_add_tether(const struct mixture *mixture, const struct image *image,
                        const struct tether *tether, const struct sheet *sheet)
{
    const struct box box =
        box_overlap(box_in_band(image->box, sheet->band), grid_box(mixture->grid));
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
                tether_pull(tether, solid, window, i + image->shift[X], j + image->shift[Y]);
            if (!any(less(splat(0), vabs(pull.at[X]) + vabs(pull.at[Y]))))
                continue;
            const vec density =
                mixture->fluid_density + load(mixture->excess + i + j * mixture->grid->stride);
            for (enum axis c = X; c < AXES; c++)
                accumulate(sheet->force[c] + sheet_index(sheet, i, j), density * pull.at[c]);
        }
}
