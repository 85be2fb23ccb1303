/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The fluid's viscous force near a solid, less the Laplacian that every cell has.
 *
 * It is the gradient of a rate of dissipation.  With w = P v by the linear fit, and m the viscosity
 * that the solid lacks, its terms are:
 *
 *     mu (1 / theta - 1) |v - w|^2   on each link from a ghost to the solid, of which theta is fluid
 *     -m s |grad w|^2                on each link, of which s is solid
 *     2 m det grad w                 over the solid
 *
 * The first puts the fluid's wall at the surface (Gibou, Fedkiw, Cheng and Kang, 2002).  The second
 * takes the Laplacian out of the solid, and the third turns that of the fluid into a symmetric
 * stress.  With the Laplacian, the sum is never negative. */

#include "sharp/response.h"

/* Each element has half of the links on its sides. */
size_t body_list_dashpots(const struct body *body, struct dashpots *dashpots)
{
    const struct weights weights = laplacian_weights(body->solid->grid, 0.5);
    size_t count = 0;
    FOR_EACH_OCCUPIED (cursor, body->sweep, &body->window, body->box) {
        const mask wanted = set_lanes(body->elements, cursor.at);
        const struct element e =
            element_at(body->window.phi, cursor.at, body->window.stride, wanted);
        const vec counted = share_in_grid(body, &cursor);
        struct dashpots *d = &dashpots[count++];
        *d = (struct dashpots){.at = cursor.at, .wanted = wanted, .centroid = e.centroid, .area = counted * e.area};
        UNROLL
        for (enum side side = LEFT; side < SIDES; side++)
            d->links[side] = weights.at[other_axis(side_axis(side))] * counted *
                             choose(less(e.sides[side], splat(1)),
                                    vmin(e.sides[side], splat(1 - LEAST_FLUID)), splat(1));
    }
    return count;
}

/* Adds the terms that live on the elements, for a viscosity that is LACKING.  Returns the rate of
 * dissipation. */
static double add_elements(const struct body *body, double *const velocity[AXES], double lacking)
{
    const ptrdiff_t stride = body->window.stride;
    const double scale = lacking / grid_cell_area(body->solid->grid);
    const double *const from[AXES] = {velocity[X], velocity[Y]};
    double *const to[AXES] = {body->response[X], body->response[Y]};
    vec right[AXES][2] = {0};
    vec rate = splat(0);
    for (const struct dashpots *d = body->implicit->dashpots, *end = d + body->implicit->dashpot_count;
         d < end; d++) {
        const struct corners w[AXES] = {load_corners(from[X], d->at, stride),
                                        load_corners(from[Y], d->at, stride)};
        const struct vec2 u = interpolate(&w[X], d->centroid).change;
        const struct vec2 v = interpolate(&w[Y], d->centroid).change;
        const vec weight = scale * d->area;
        const struct vec2 rows[AXES] = {{{weight * v.at[Y], -weight * v.at[X]}},
                                        {{-weight * u.at[Y], weight * u.at[X]}}};
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            struct corners f = corner_forces(rows[c], splat(0), d->centroid);
            UNROLL
            for (int k = 0; k < 2; k++) {
                const vec along_x =
                    lacking * d->links[k ? TOP : BOTTOM] * (w[c].at[k][1] - w[c].at[k][0]);
                const vec along_y =
                    lacking * d->links[k ? RIGHT : LEFT] * (w[c].at[1][k] - w[c].at[0][k]);
                f.at[k][0] -= along_x;
                f.at[k][1] += along_x;
                f.at[0][k] -= along_y;
                f.at[1][k] += along_y;
            }
            vec work = splat(0);
            UNROLL
            for (int k = 0; k < 4; k++)
                work = plus_product(work, f.at[k / 2][k % 2], w[c].at[k / 2][k % 2]);
            rate -= keep(d->wanted, work);
            add_to_corners(to[c], d->at, stride, &f, d->wanted, right[c]);
        }
    }
    return lane_sum(rate);
}

double body_drag(const struct body *body, const struct flow *flow, enum quantity quantity,
                 double *const velocity[AXES])
{
    body_clear(body, AXES, body->response);
    body_wrap(body, quantity, velocity);
    body_fit_ghosts(body, 0, LINEAR, velocity);
    double rate = 0;
    FOR_EACH_ITEM (ghost, &body->ghosts[0]) {
        const struct point value = ghost->value;
        const double drag = flow->viscosity * ghost->drag;
        for (enum axis c = X; c < AXES; c++) {
            const double slip = velocity[c][ghost->at] - value.at[c];
            velocity[c][ghost->at] = value.at[c];
            body->response[c][ghost->at] = ghost->value.at[c] = drag * slip;
            rate += drag * slip * slip;
        }
    }
    if (body->implicit->dashpot_count > 0) {
        body_wrap(body, quantity, velocity);
        body_extend(body, quantity, 0, velocity);
        rate += add_elements(body, velocity, viscosity_short(body->solid, flow));
    }
    body_scatter_back(body, quantity, body->response);
    FOR_EACH_ITEM (ghost, &body->ghosts[0])
        for (enum axis c = X; c < AXES; c++)
            body->response[c][ghost->at] = -ghost->value.at[c];
    return rate;
}
