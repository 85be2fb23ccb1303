/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The damping of waves that are a few cells long.
 *
 * A solid has no viscosity of its own, and the fit to its ghosts changes as its surface crosses
 * cells, which would pump such waves.  So its velocity loses the gradient of its squared second
 * differences, over any three solid cells in a line.  That conserves momentum and angular momentum,
 * and is an error of third order. */

#include "sharp/body.h"

/* The rate is (AT_REST c + MOVING |v|) / h, and a step takes at most MOST of each difference. */
static const double AT_REST = 0.005;
static const double MOVING = 0.1;
static const double MOST = 0.03;

void body_damp(struct body *target, double *const velocity[AXES], double fluid_density,
               double speed, double dt, double *const damped[AXES])
{
    const struct body body = *target; /* a copy, which no store can alias */
    const struct solid *solid = body.solid;
    const double strength =
        solid->density *
        fmin(dt * (AT_REST * solid->wave_speed + MOVING * speed) / grid_finest(solid->grid), MOST);
    vec sum = splat(0);
    body_wrap(&body, DISPLACEMENT, velocity);
    FOR_EACH_OCCUPIED (cursor, body.inside, &body.window, body.box) {
        const mask own = set_lanes(body.inside, cursor.at) & set_lanes(body.core, cursor.at);
        struct vec2 change = {0};
        UNROLL
        for (enum axis axis = X; axis < AXES; axis++) {
            const ptrdiff_t step = axis_step(axis, body.window.stride);
            const mask behind = own & set_lanes(body.inside, cursor.at - step);
            const mask ahead = own & set_lanes(body.inside, cursor.at + step);
            const mask whole[] = {behind & set_lanes(body.inside, cursor.at - 2 * step),
                                  behind & ahead,
                                  ahead & set_lanes(body.inside, cursor.at + 2 * step)};
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                vec bends[3];
                UNROLL
                for (ptrdiff_t k = 0; k < 3; k++) {
                    const double *w = velocity[c] + cursor.at + (k - 1) * step;
                    bends[k] =
                        keep(whole[k], minus_product(load(w - step) + load(w + step), 2, load(w)));
                }
                change.at[c] += minus_product(bends[0] + bends[2], 2, bends[1]);
                sum = plus_product(sum, bends[1], bends[1]);
            }
        }
        const vec scale = strength / plus_product(fluid_density, solid->density - fluid_density,
                                                  load(body.share + cursor.at));
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            store(damped[c] + cursor.at,
                  minus_product(load(velocity[c] + cursor.at), scale, change.at[c]));
    }
    target->losses.extra = grid_cell_area(solid->grid) * strength / dt * lane_sum(sum);
}
