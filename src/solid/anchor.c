/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "solid/anchor.h"

void anchor_pin(const struct anchor *anchor, const struct grid *grid, const struct window *window)
{
    const struct window *body = anchor->window;
    const ptrdiff_t *shift = anchor->shift;
    const struct pose back = pose_inverse(anchor->pose);
    const struct box box = box_overlap(body->inside, box_shift(window->core, shift[X], shift[Y]));
    FOR_EACH (j, box, Y)
        FOR_EACH (i, box, X) {
            if (body->phi[window_index(body, i, j)] >= -anchor->depth)
                continue;
            const struct point xi =
                pose_apply(&anchor->to_solid, pose_apply(&back, grid_point(grid, i, j)));
            for (enum axis c = X; c < AXES; c++)
                window->xi[c][window_index(window, i - shift[X], j - shift[Y])] = xi.at[c];
        }
}
