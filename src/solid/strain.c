#include "solid/strain.h"

/* The lanes of XI that a REGION's table covers; all of them if the solid's map wraps. */
INLINE unsigned lanes_near(const struct solid *solid, const struct shape *region,
                           const struct vec2 *xi)
{
    unsigned lanes = ALL_LANES;
    for (enum axis axis = X; axis < AXES; axis++) {
        const double half =
            region->coarse.spacing[axis] * (double)(region->coarse.count[axis] - 1) / 2;
        const vec distance = vabs(xi->at[axis] - (region->coarse.origin[axis] + half));
        lanes &= lane_bits(less(distance, splat(solid->spans[axis] ? INFINITY : half)));
    }
    return lanes;
}

vec solid_localise(const struct solid *solid, const struct vec2 *xi, unsigned lanes,
                   struct tensor *f)
{
    for (size_t k = 0; k < solid->actuators.count; k++) {
        const struct actuator *actuator = &solid->actuators.items[k];
        for (unsigned left = lanes & lanes_near(solid, &actuator->region, xi); left;) {
            const ptrdiff_t lane = pop_lane(&left);
            actuator_apply(actuator, solid->blur, solid_fold(solid, lane_point(*xi, lane)), f,
                           lane);
        }
    }
    vec grade = splat(1);
    while (solid->grading && lanes) {
        const ptrdiff_t lane = pop_lane(&lanes);
        const struct point point = solid_fold(solid, lane_point(*xi, lane));
        grade[lane] = bilinear(solid->grading, lattice_square(&solid->shape.coarse, point));
    }
    return grade;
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
    unsigned lanes = lane_bits(less(splat(0), depth)) & lanes_near(solid, &tether->region, &xi);
    if (!lanes)
        return (struct vec2){{splat(0), splat(0)}};

    vec distance = splat(solid->blur->half_width * 2);
    while (lanes) {
        const ptrdiff_t lane = pop_lane(&lanes);
        distance[lane] = shape_distance(&tether->region, solid_fold(solid, lane_point(xi, lane)));
    }
    const vec grip =
        tether->stiffness * solid_fraction(solid->blur, distance) * vmin(depth, splat(1));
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
