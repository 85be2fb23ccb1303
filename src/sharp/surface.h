/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The surface as contact sees it, and how a contact's force reaches a solid. */

#ifndef REFMAP_SHARP_SURFACE_H
#define REFMAP_SHARP_SURFACE_H

#include "sharp/body.h"

struct surface {
    vec distance;
    struct vec2 normal;
};

/* From the level PHI and its gradient, which is one-sided where the level ends. */
INLINE struct surface surface_near(const struct grid *grid, const double *phi, ptrdiff_t stride)
{
    const vec far = splat(band_width(grid));
    struct surface s;
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const ptrdiff_t step = axis_step(axis, stride);
        const mask low = less(vabs(load(phi - step)), far);
        const mask high = less(vabs(load(phi + step)), far);
        s.normal.at[axis] =
            (choose(high, load(phi + step), load(phi)) - choose(low, load(phi - step), load(phi))) *
            choose(low & high, splat(0.5 / grid->spacing[axis]), splat(1 / grid->spacing[axis]));
    }
    const vec inverse =
        1 /
        vsqrt(vmax(s.normal.at[X] * s.normal.at[X] + s.normal.at[Y] * s.normal.at[Y], splat(0.04)));
    return (struct surface){load(phi) * inverse,
                            {{s.normal.at[X] * inverse, s.normal.at[Y] * inverse}}};
}

/* Adds a FORCE at the OFFSET, in cells, from the cell with index AT. */
INLINE void deposit(const struct body *body, ptrdiff_t at, struct point offset, struct point force)
{
    const ptrdiff_t stride = body->window.stride;
    const double whole[AXES] = {floor(offset.at[X]), floor(offset.at[Y])};
    const double x = offset.at[X] - whole[X];
    const double y = offset.at[Y] - whole[Y];
    const double weights[] = {(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y};
    for (ptrdiff_t k = 0; k < 4; k++) {
        const ptrdiff_t corner =
            at + (ptrdiff_t)whole[X] + k % 2 + ((ptrdiff_t)whole[Y] + k / 2) * stride;
        const ptrdiff_t to = set_has(body->known, corner) ? corner : at;
        for (enum axis c = X; c < AXES; c++)
            body->force[c][to] += weights[k] * force.at[c];
    }
}

#endif
