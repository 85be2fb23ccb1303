/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The viscous force near a solid, less the fluid's Laplacian that every cell has.
 *
 * It is the gradient of a rate of dissipation, with w = P v by the linear fit:
 *
 *     mu (1 / theta - 1) |v - w|^2     on each link from a ghost to a solid cell, of which theta is
 * fluid
 *     -(mu - m) s |grad w|^2           on each link, of which s is solid
 *     2 (mu - m) det grad w            over the solid
 *     2 (mu_s - m) |strain rate|^2     over the solid, with m the lesser of mu and mu_s
 *
 * The first puts the fluid's wall at the surface (Gibou, Fedkiw, Cheng and Kang, 2002).  The second
 * takes the Laplacian out of the solid, and the third turns that of the fluid into a symmetric
 * stress.  With the Laplacian, the sum is never negative. */

#include "sharp/element.h"

/* The rate at which a drag of mu / h^2 would end a ghost's slip. */
double body_drag_rate(const struct body *body, const struct flow *flow)
{
    const double h = grid_finest(body->solid->grid);
    const double inverse_density =
        1 / flow->density + 3 / body->solid->density; /* the fit has a gain of 3 */
    return flow->viscosity * inverse_density / (h * h);
}

/* The drag is explicit, so a step of DT limits it.  That moves the wall into the solid, by less
 * than a cell.  Returns the greatest share of a link that counts as solid. */
static double greatest_share(const struct body *body, const struct flow *flow, double dt)
{
    return 1 / (1.02 + 1.5 * dt * body_drag_rate(body, flow));
}

/* The drag on a ghost over the viscosity, per unit of its slip. */
static double drag_at(const struct body *body, ptrdiff_t at, double most)
{
    const double *phi = body->window.phi + at;
    double drag = 0;
    UNROLL
    for (enum side side = LEFT; side < SIDES; side++) {
        const double h = body->solid->grid->spacing[side_axis(side)];
        const double beside =
            phi[(side_is_high(side) ? 1 : -1) * axis_step(side_axis(side), body->window.stride)];
        if (beside < 0)
            drag +=
                (beside * (1 - most) > -most * *phi ? -beside / *phi : most / (1 - most)) / (h * h);
    }
    return drag;
}

/* Adds the terms that live on the elements, each of which has half of the links on its sides.
 * Returns the rate of dissipation. */
static double add_elements(const struct body *target, double removed, double own, double most)
{
    const struct body body = *target; /* a copy, which no store can alias */
    const ptrdiff_t stride = body.window.stride;
    const double per_length[AXES] = {1 / body.solid->grid->spacing[X],
                                     1 / body.solid->grid->spacing[Y]};
    vec right[AXES][2] = {0};
    vec rate = splat(0);
    FOR_EACH_OCCUPIED (cursor, body.sweep, &body.window, body.box) {
        const mask wanted = set_lanes(body.elements, cursor.at);
        const struct element e = element_at(body.window.phi, cursor.at, stride, wanted);
        const vec counted = share_in_grid(&body, &cursor);
        vec links[SIDES];
        UNROLL
        for (enum side side = LEFT; side < SIDES; side++) {
            const double per_square =
                per_length[other_axis(side_axis(side))] * per_length[other_axis(side_axis(side))];
            links[side] =
                (0.5 * removed * per_square) * counted *
                choose(less(e.sides[side], splat(1)), vmin(e.sides[side], splat(most)), splat(1));
        }
        struct corners w[AXES];
        struct vec2 g[AXES];
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            w[c] = load_corners(body.force[c], cursor.at, stride);
            const struct vec2 change = interpolate(&w[c], e.centroid).change;
            g[c] = (struct vec2){{per_length[X] * change.at[X], per_length[Y] * change.at[Y]}};
        }
        const vec stretching = own * (g[X].at[X] - g[Y].at[Y]);
        const vec shearing = own * (g[X].at[Y] + g[Y].at[X]);
        const struct vec2 stress[AXES] = {{{plus_product(stretching, removed, g[Y].at[Y]),
                                            minus_product(shearing, removed, g[Y].at[X])}},
                                          {{minus_product(shearing, removed, g[X].at[Y]),
                                            plus_product(-stretching, removed, g[X].at[X])}}};
        const vec weight = counted * e.area;
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const struct vec2 row = {{per_length[X] * weight * stress[c].at[X],
                                      per_length[Y] * weight * stress[c].at[Y]}};
            struct corners f = corner_forces(row, splat(0), e.centroid);
            UNROLL
            for (int k = 0; k < 2; k++) {
                const vec along_x = links[k ? TOP : BOTTOM] * (w[c].at[k][1] - w[c].at[k][0]);
                const vec along_y = links[k ? RIGHT : LEFT] * (w[c].at[1][k] - w[c].at[0][k]);
                f.at[k][0] -= along_x;
                f.at[k][1] += along_x;
                f.at[0][k] -= along_y;
                f.at[1][k] += along_y;
            }
            vec work = splat(0);
            UNROLL
            for (int k = 0; k < 4; k++)
                work = plus_product(work, f.at[k / 2][k % 2], w[c].at[k / 2][k % 2]);
            rate -= keep(wanted, work);
            add_to_corners(body.viscous[c], cursor.at, stride, &f, wanted, right[c]);
        }
    }
    return lane_sum(rate);
}

/* The force has been blended by now, so its arrays hold the velocity. */
void body_find_viscous_force(struct body *body, const struct flow *flow, double dt)
{
    const struct solid *solid = body->solid;
    const struct grid *grid = solid->grid;
    const double least = fmin(solid->viscosity, flow->viscosity);
    const double most = greatest_share(body, flow, dt);
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box)
        for (enum axis c = X; c < AXES; c++)
            store(body->force[c] + cursor.at,
                  load_wrapped(grid, flow->velocity[c], cursor.i, cursor.j));
    body_clear(body, AXES, body->viscous);
    body_wrap(body, VELOCITY, body->force);

    body_fit_ghosts(body, 0, LINEAR, body->force);
    double rate = 0;
    for (size_t k = 0; k < body->ghosts[0].count; k++) {
        struct ghost *ghost = &body->ghosts[0].items[k];
        const struct point value = ghost->value;
        const double drag = flow->viscosity * drag_at(body, ghost->at, most);
        for (enum axis c = X; c < AXES; c++) {
            const double slip = body->force[c][ghost->at] - value.at[c];
            body->force[c][ghost->at] = value.at[c];
            body->viscous[c][ghost->at] = ghost->value.at[c] = drag * slip;
            rate += drag * slip * slip;
        }
    }
    body_wrap(body, VELOCITY, body->force);
    body_extend(body, VELOCITY, 0, body->force);
    if (solid->viscosity != flow->viscosity)
        rate += add_elements(body, flow->viscosity - least, solid->viscosity - least, most);
    body_scatter_back(body, VELOCITY, body->viscous);
    for (size_t k = 0; k < body->ghosts[0].count; k++) {
        const struct ghost *ghost = &body->ghosts[0].items[k];
        for (enum axis c = X; c < AXES; c++)
            body->viscous[c][ghost->at] = -ghost->value.at[c];
    }
    body->losses.viscous = grid_cell_area(grid) * rate;
}

/* The cells of a light solid feel the fluid's viscosity through the links that the surface cuts. */
double sharp_diffusivity(const struct solid *solid, const struct mixture *mixture, bool implicit)
{
    const double nu = mixture->fluid_viscosity / mixture->fluid_density;
    const double felt = fmax(solid->viscosity, 0.5 * mixture->fluid_viscosity) / solid->density;
    return (implicit ? fmax(felt - nu, 0) : felt) / PHYSICAL_MARGIN;
}
