#include "solid/strain.h"

/* The lanes of XI that a REGION's table covers; all of them if the solid's map wraps. */
INLINE mask lanes_near(const struct solid *solid, const struct shape *region, const struct vec2 *xi)
{
    mask near[AXES];
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const double half =
            region->coarse.spacing[axis] * (double)(region->coarse.count[axis] - 1) / 2;
        const vec distance = vabs(xi->at[axis] - (region->coarse.origin[axis] + half));
        near[axis] = less(distance, splat(solid->spans[axis] ? INFINITY : half));
    }
    return near[X] & near[Y];
}

/* The share that a REGION has of each lane of XI that is WANTED; zero in the others. */
INLINE vec region_weight(const struct solid *solid, const struct shape *region, const struct vec2 *xi,
                         mask wanted)
{
    wanted &= lanes_near(solid, region, xi);
    if (!any(wanted))
        return splat(0);
    return keep(wanted, solid_fraction(solid->blur, shape_distances(region, solid_folds(solid, *xi, wanted))));
}

vec solid_localise(const struct solid *solid, const struct vec2 *xi, mask wanted, struct tensor *f)
{
    const struct vec2 folded = solid_folds(solid, *xi, wanted);
    for (size_t k = 0; k < solid->actuators.count; k++) {
        const struct actuator *actuator = &solid->actuators.items[k];
        const vec weight = region_weight(solid, &actuator->region, xi, wanted);
        if (any(less(splat(0), weight)))
            actuator_apply(actuator, &folded, weight, f);
    }
    if (!solid->grading)
        return splat(1);
    const struct squares squares = lattice_squares(&solid->shape.coarse, folded);
    return choose(wanted, bilinears(solid->grading, &squares), splat(1));
}

/* The pull is -K (1 - H(d)) (x - target), where d is the distance of xi from the region.  It
 * fades out over the last cell of the solid's blur zone, so that it never holds plain fluid. */
struct vec2 tether_pull(const struct tether *tether, const struct solid *solid,
                        const struct window *window, ptrdiff_t i, ptrdiff_t j)
{
    const struct grid *grid = solid->grid;
    const ptrdiff_t at = window_index(window, i, j);
    const struct vec2 xi = {{load(window->xi[X] + at), load(window->xi[Y] + at)}};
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
