#include "solid/window.h"

#include "grid/memory.h"

#include <stdlib.h>

/* Kernels read whole vecs and stencils, and so a little past the box.  Each row is followed by
 * padding that also precedes the next. */
enum { PAD_COLUMNS = WIDEST, PAD_ROWS = 3 };

struct box box_reach(const struct grid *grid, struct box box, double distance)
{
    const double slack = 1e-6;
    return box_grow(box, (ptrdiff_t)ceil(distance / grid->spacing[X] - slack) + 1,
                    (ptrdiff_t)ceil(distance / grid->spacing[Y] - slack) + 1);
}

static ptrdiff_t entry_count(const struct window *window)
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

    const ptrdiff_t needed = entry_count(window);
    if ((size_t)needed <= window->capacity)
        return true;
    window_free(window);
    const size_t capacity = (size_t)round_up(needed + needed / 8, WIDEST);
    window->phi = aligned_zeros(capacity * (has_map ? 1 + AXES : 1), sizeof(double));
    if (!window->phi)
        return false;
    window->capacity = capacity;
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

void window_clear(const struct window *window, const struct grid *grid, struct box rows)
{
    const struct box box = window->box;
    if (box_is_empty(rows))
        return;
    const ptrdiff_t first =
        rows.low[Y] == box.low[Y] ? 0 : window_index(window, box.low[X], rows.low[Y]);
    const ptrdiff_t end = rows.high[Y] == box.high[Y]
                              ? entry_count(window)
                              : window_index(window, box.low[X], rows.high[Y]);
    double *const fields[] = {window->phi, window->xi[X], window->xi[Y]};
    const vec far = splat(band_width(grid));
    for (size_t k = 0; k < LENGTH(fields) && fields[k]; k++)
        for (ptrdiff_t at = first; at < end; at += LANES)
            store(fields[k] + at, k == 0 ? far : splat(NAN));
}

/* Fills the ghosts along AXIS from the core: from the far end if PERIODIC, else from the near. */
static void fill_along(const struct window *window, enum axis axis, bool periodic, double rise,
                       double *field)
{
    const struct box core = window->core;
    const ptrdiff_t step = axis_step(axis, window->stride);
    const ptrdiff_t n = box_size(core, axis);
    for (int end = 0; end < 2; end++) {
        struct box ghosts = window->box;
        if (end == 0)
            ghosts.high[axis] = core.low[axis];
        else
            ghosts.low[axis] = core.high[axis];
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

void window_fill_phi(const struct window *window, const bool spans[AXES])
{
    for (enum axis axis = X; axis < AXES; axis++)
        fill_along(window, axis, spans[axis], 0, window->phi);
}
