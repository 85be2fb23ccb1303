/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Measuring a solid where its material is, which is a little ahead of its map. */

#include "sharp/response.h"

bool body_find_shift(const struct body *body)
{
    const struct past *past = body->past;
    if (!past->region)
        return false;
    vec largest = splat(0);
    for (enum axis c = X; c < AXES; c++) {
        memset(body->response[c], 0, (size_t)window_entries(&body->window) * sizeof(double));
        FOR_EACH_OCCUPIED (cursor, body->inside, &body->window, body->box) {
            const vec shift =
                keep(cursor.lanes & set_lanes(body->core, cursor.at),
                     load_wrapped(body->solid->grid, past->shift[c], cursor.i, cursor.j));
            store(body->response[c] + cursor.at, shift);
            largest = vmax(largest, vabs(shift));
        }
    }
    return lane_max(largest) > 0;
}

/* The map moves against the material, by -u . grad xi. */
struct body body_as_strained(const struct body *body)
{
    struct body strained = *body;
    if (!body_find_shift(body))
        return strained;
    const struct window *window = &body->window;
    double *const *map = body->response;
    FOR_EACH_OCCUPIED (cursor, body->inside, window, body->box) {
        const struct vec2 shift = load2(map, cursor.at);
        for (enum axis c = X; c < AXES; c++) {
            const double *xi = window->xi[c] + cursor.at;
            vec change = splat(0);
            for (enum axis k = X; k < AXES; k++) {
                const ptrdiff_t step = axis_step(k, window->stride);
                change -= (load(xi + step) - load(xi - step)) *
                          (0.5 / body->solid->grid->spacing[k]) * shift.at[k];
            }
            store(map[c] + cursor.at, keep(cursor.lanes, change));
        }
    }
    body_extend(body, SHIFT, GHOST_LAYERS, map);
    for (enum axis c = X; c < AXES; c++) {
        for (ptrdiff_t at = 0; at < window_entries(window); at += LANES)
            accumulate(map[c] + at, load(window->xi[c] + at));
        strained.window.xi[c] = map[c];
    }
    return strained;
}
