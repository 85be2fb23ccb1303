/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "solid/window.h"

#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

/* Kernels read whole vecs and stencils, and so a little past the box.  Each row is followed by
 * padding that also precedes the next. */
enum { PAD_COLUMNS = WIDEST, PAD_ROWS = 3 };

struct box box_reach(const struct grid *grid, struct box box, double distance)
{
    const double slack = 1e-6;
    return box_grow(box, (ptrdiff_t)ceil(distance / grid->spacing[X] - slack) + 1,
                    (ptrdiff_t)ceil(distance / grid->spacing[Y] - slack) + 1);
}

ptrdiff_t window_entries(const struct window *window)
{
    return (box_size(window->box, Y) + PAD_ROWS + PAD_ROWS) * window->stride + PAD_COLUMNS;
}

bool window_place(struct window *window, const struct grid *grid, struct box around,
                  const bool spans[AXES], bool has_map)
{
    for (enum axis axis = X; axis < AXES; axis++)
        if (spans[axis]) {
            around.low[axis] = 0;
            around.high[axis] = grid->cells[axis];
        }
    window->around = around;
    struct box box = box_grow(box_reach(grid, around, band_width(grid)), 1, 1);
    box.high[X] = box.low[X] + round_up(box_size(box, X), WIDEST);
    window->box = window->core = box;
    for (enum axis axis = X; axis < AXES; axis++)
        if (spans[axis] || !grid_is_periodic(grid, axis)) {
            window->core.low[axis] = index_max(box.low[axis], 0);
            window->core.high[axis] = index_min(box.high[axis], grid->cells[axis]);
        }
    window->stride = box_size(box, X) + PAD_COLUMNS;
    window->offset = PAD_COLUMNS - box.low[X] + (PAD_ROWS - box.low[Y]) * window->stride;

    const ptrdiff_t needed = window_entries(window);
    if ((size_t)needed <= window->capacity)
        return true;
    window_free(window);
    const size_t capacity = (size_t)round_up(needed + needed / 8, WIDEST);
    const size_t entries = capacity * (has_map ? 1 + AXES : 1);
    window->phi = aligned_zeros(entries * sizeof(double) + capacity / LANES * sizeof(bool), 1);
    if (!window->phi)
        return false;
    window->capacity = capacity;
    window->blank = (bool *)(window->phi + entries);
    for (enum axis c = X; c < AXES; c++)
        window->xi[c] = has_map ? window->phi + (1 + c) * capacity : NULL;
    return true;
}

void window_free(struct window *window)
{
    free(window->phi);
    window->phi = NULL;
    window->capacity = 0;
}

void window_clear(const struct window *window, const struct grid *grid)
{
    double *const fields[] = {window->phi, window->xi[X], window->xi[Y]};
    const vec far = splat(band_width(grid));
    const ptrdiff_t end = window_entries(window);
    for (size_t k = 0; k < LENGTH(fields) && fields[k]; k++)
        for (ptrdiff_t at = 0; at < end; at += LANES)
            store(fields[k] + at, k == 0 ? far : splat(NAN));
    memset(window->blank, 0, (size_t)end / LANES * sizeof(bool));
}

void window_copy(struct window *window, const struct window *from, const struct grid *grid)
{
    const struct box box = box_overlap(window->box, from->box);
    double *const targets[] = {window->phi, window->xi[X], window->xi[Y]};
    const double *const sources[] = {from->phi, from->xi[X], from->xi[Y]};
    window_clear(window, grid);
    for (size_t k = 0; k < LENGTH(targets); k++)
        FOR_EACH (j, box, Y)
            memcpy(targets[k] + window_index(window, box.low[X], j),
                   sources[k] + window_index(from, box.low[X], j),
                   (size_t)box_size(box, X) * sizeof(double));
    window->inside = from->inside;
    window->euler = from->euler;
}

/* Gives the vec at index AT a level set and no map.  Much of a window can be far from the body for
 * step after step, and its map then need not come into the cache. */
INLINE void open_vec(const struct window *window, ptrdiff_t at, vec phi, bool used)
{
    bool *blank = &window->blank[(size_t)at / LANES];
    store(window->phi + at, phi);
    if (*blank && !used)
        return;
    *blank = !used;
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        store(window->xi[c] + at, splat(NAN));
}

void window_follow(const struct window *window, const struct window *earlier,
                   const struct grid *grid, struct box rows)
{
    if (box_is_empty(rows))
        return;
    const struct window w = *window;
    const struct window old = *earlier;
    const bool has_ghosts = window_has_ghosts(window);
    const vec far = splat(band_width(grid));
    const ptrdiff_t end = rows.high[Y] == w.box.high[Y]
                              ? window_entries(window)
                              : window_index(&w, w.box.low[X], rows.high[Y]);
    ptrdiff_t at = rows.low[Y] == w.box.low[Y] ? 0 : window_index(&w, w.box.low[X], rows.low[Y]);

    struct box copied = box_overlap(rows, old.box);
    copied.low[X] -= (copied.low[X] - w.box.low[X]) % LANES;
    FOR_EACH (j, copied, Y) {
        for (; at < window_index(&w, copied.low[X], j); at += LANES)
            open_vec(&w, at, far, has_ghosts);
        FOR_EACH_VEC (i, copied) {
            const vec phi = load(old.phi + window_index(&old, i, j));
            open_vec(&w, at, phi, has_ghosts || any(less(phi, far)));
            at += LANES;
        }
    }
    for (; at < end; at += LANES)
        open_vec(&w, at, far, has_ghosts);
}

/* The ghosts at the low END of an AXIS, or if that is 1 at the high. */
static struct box ghosts_at(const struct window *window, enum axis axis, int end)
{
    struct box ghosts = window->box;
    if (end == 0)
        ghosts.high[axis] = window->core.low[axis];
    else
        ghosts.low[axis] = window->core.high[axis];
    return ghosts;
}

/* Fills the ghosts along AXIS from the core: from the far end if PERIODIC, else from the near. */
static void fill_along(const struct window *window, enum axis axis, bool periodic, double rise,
                       double *field)
{
    const struct box core = window->core;
    const ptrdiff_t step = axis_step(axis, window->stride);
    const ptrdiff_t n = box_size(core, axis);
    for (int end = 0; end < 2; end++) {
        const struct box ghosts = ghosts_at(window, axis, end);
        FOR_EACH (j, ghosts, Y)
            FOR_EACH (i, ghosts, X) {
                const ptrdiff_t k = axis == X ? i : j;
                const ptrdiff_t from =
                    periodic ? wrap(k, n) : index_clamp(k, core.low[axis], core.high[axis] - 1);
                double *ghost = field + window_index(window, i, j);
                *ghost = ghost[(from - k) * step] + rise * ((double)(k - from) / (double)n);
            }
    }
}

void window_wrap(const struct window *window, enum axis axis, double rise, double *field)
{
    fill_along(window, axis, true, rise, field);
}

void window_unwrap(const struct window *window, enum axis axis, double *field)
{
    const ptrdiff_t step = axis_step(axis, window->stride);
    for (int end = 0; end < 2; end++) {
        const struct box ghosts = ghosts_at(window, axis, end);
        FOR_EACH (j, ghosts, Y)
            FOR_EACH (i, ghosts, X) {
                const ptrdiff_t k = axis == X ? i : j;
                double *ghost = field + window_index(window, i, j);
                if (*ghost != 0)
                    ghost[(wrap(k, box_size(window->core, axis)) - k) * step] += *ghost;
                *ghost = 0;
            }
    }
}

void window_fill_phi(const struct window *window, const bool spans[AXES])
{
    for (enum axis axis = X; axis < AXES; axis++)
        fill_along(window, axis, spans[axis], 0, window->phi);
}
