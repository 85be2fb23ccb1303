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
 * stress.  It is the area of the polygon that w makes of the surface, so with the Laplacian nothing
 * depends on w but its values where the links cross the surface. */

#include "sharp/response.h"

/* An element's corners and sides, anticlockwise from the lower left. */
enum { CORNERS = 4 };
static const int UP[CORNERS] = {0, 0, 1, 1};
static const int ACROSS[CORNERS] = {0, 1, 1, 0};
static const enum side AFTER[CORNERS] = {BOTTOM, RIGHT, TOP, LEFT};

/* Each element has half of the links on its sides.  At a saddle it has the mean of the two ways to
 * join its crossings. */
INLINE struct dashpots dashpots_at(const struct body *body, const struct cursor *cursor,
                                   struct weights weights)
{
    const struct corners level = load_corners(body->window.phi, cursor->at, body->window.stride);
    const vec counted = share_in_grid(body, cursor);
    struct dashpots d = {.at = cursor->at, .wanted = set_lanes(body->elements, cursor->at)};
    vec exit[CORNERS] = {0}; /* the corners' weights where the outline leaves the solid */
    vec entry[CORNERS] = {0};
    vec exits = splat(0);
    UNROLL
    for (int k = 0; k < CORNERS; k++) {
        const int next = (k + 1) % CORNERS;
        const vec from = level.at[UP[k]][ACROSS[k]];
        const vec to = level.at[UP[next]][ACROSS[next]];
        const mask starts = less(from, splat(0));
        const mask ends = less(to, splat(0));
        const vec share =
            choose(starts & ends, splat(1), vmin(solid_share(from, to), splat(1 - LEAST_FLUID)));
        d.links[AFTER[k]] = weights.at[other_axis(side_axis(AFTER[k]))] * counted * share;
        d.sides[k] = share;
        exit[k] += keep(starts & ~ends, 1 - share);
        exit[next] += keep(starts & ~ends, share);
        entry[k] += keep(ends & ~starts, share);
        entry[next] += keep(ends & ~starts, 1 - share);
        exits += keep(starts & ~ends, splat(1));
    }
    const vec chord = choose(less(exits, splat(1.5)), splat(1), splat(0.5));
    UNROLL
    for (int k = 0; k < CORNERS; k++) {
        const int next = (k + 1) % CORNERS;
        d.sides[k] = 0.5 * counted * (d.sides[k] + chord * (exit[k] * entry[next] - exit[next] * entry[k]));
        if (k < 2)
            d.diagonals[k] = 0.5 * counted * chord * (exit[k] * entry[k + 2] - exit[k + 2] * entry[k]);
    }
    return d;
}

size_t body_list_dashpots(const struct body *body, struct dashpots *dashpots)
{
    const struct weights weights = laplacian_weights(body->solid->grid, 0.5);
    size_t count = 0;
    FOR_EACH_OCCUPIED (cursor, body->sweep, &body->window, body->box)
        dashpots[count++] = dashpots_at(body, &cursor, weights);
    return count;
}

/* Adds the terms that live on the elements, for a viscosity that is LACKING.  Returns the rate of
 * dissipation. */
static double add_elements(const struct body *body, double *const velocity[AXES], double lacking)
{
    const ptrdiff_t stride = body->window.stride;
    const double per_area = 1 / grid_cell_area(body->solid->grid);
    const double *const from[AXES] = {velocity[X], velocity[Y]};
    double *const to[AXES] = {body->response[X], body->response[Y]};
    vec right[AXES][2] = {0};
    vec rate = splat(0);
    for (const struct dashpots *d = body->implicit->dashpots, *end = d + body->implicit->dashpot_count;
         d < end; d++) {
        vec w[AXES][CORNERS];
        UNROLL
        for (int k = 0; k < AXES * CORNERS; k++)
            w[k % AXES][k / AXES] = load(from[k % AXES] + d->at + ACROSS[k / AXES] + UP[k / AXES] * stride);
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const vec *own = w[c];
            const vec *other = w[other_axis(c)];
            struct corners f;
            vec work = splat(0);
            UNROLL
            for (int k = 0; k < CORNERS; k++) {
                const int next = (k + 1) % CORNERS;
                const int last = (k + 3) % CORNERS;
                const vec turning = plus_product(
                    minus_product(d->sides[k] * other[next], d->sides[last], other[last]),
                    k < 2 ? d->diagonals[k] : -d->diagonals[k - 2], other[(k + 2) % CORNERS]);
                const vec pulling = plus_product(d->links[AFTER[k]] * (own[k] - own[next]),
                                                 d->links[AFTER[last]], own[k] - own[last]);
                const vec force = lacking * plus_product(pulling, c == X ? -per_area : per_area, turning);
                f.at[UP[k]][ACROSS[k]] = force;
                work = plus_product(work, force, own[k]);
            }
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
