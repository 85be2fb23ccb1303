/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The connected pieces of a solid.
 *
 * A solid keeps the pieces that it started with.  Where a sharp tip or a drawn-out tail is thinner
 * than a cell, a few cells can lose touch with the rest; they become fluid.  If more than that
 * comes loose, the grid can no longer carry the solid. */

#include "solid/pieces.h"

#include <stdlib.h>

enum {
    SPECK = 4,    /* the most cells that are dropped from a new shape as one piece */
    FRAGMENT = 16 /* and from a moving one; or a hundredth of the largest piece, if that is more */
};

struct cell {
    ptrdiff_t at[AXES];
};

struct lump {
    size_t first, size; /* in the list of cells */
    bool leaving;       /* touches a side, beyond which it may join the others */
};

struct census {
    const struct solid *solid;
    bool *seen; /* by index in the window */
    LIST(struct cell) cells;
    LIST(struct lump) pieces;
};

/* Adds a cell to the latest piece if it is solid and new.  False if memory is short. */
static bool visit(struct census *census, struct cell cell)
{
    const struct solid *solid = census->solid;
    const struct window *window = &solid->next.window;
    for (enum axis axis = X; axis < AXES; axis++) {
        if (solid->spans[axis]) {
            cell.at[axis] = wrap(cell.at[axis], solid->grid->cells[axis]);
        } else if (cell.at[axis] < window->core.low[axis] ||
                   cell.at[axis] >= window->core.high[axis]) {
            const enum side side = cell.at[axis] < 0 ? low_side(axis) : high_side(axis);
            const enum side_kind kind = solid->grid->sides[side];
            census->pieces.items[census->pieces.count - 1].leaving |=
                kind == OUTFLOW || kind == IMPOSED;
            return true;
        }
    }
    const ptrdiff_t at = window_index(window, cell.at[X], cell.at[Y]);
    if (census->seen[at] || !(window->phi[at] < 0))
        return true;
    census->seen[at] = true;
    return LIST_APPEND(&census->cells, cell);
}

static bool flood(struct census *census, struct cell start)
{
    const size_t first = census->cells.count;
    if (!LIST_APPEND(&census->pieces, (struct lump){.first = first}) || !visit(census, start))
        return false;
    for (size_t k = first; k < census->cells.count; k++) {
        const struct cell cell = census->cells.items[k];
        const struct box near = box_grow(cell_box(cell.at[X], cell.at[Y]), 1, 1);
        FOR_EACH (j, near, Y)
            FOR_EACH (i, near, X)
                if (!visit(census, (struct cell){{i, j}}))
                    return false;
    }
    census->pieces.items[census->pieces.count - 1].size = census->cells.count - first;
    return true;
}

static bool take_census(struct census *census)
{
    const struct window *window = &census->solid->next.window;
    FOR_EACH (j, window->inside, Y)
        FOR_EACH (i, window->inside, X) {
            const ptrdiff_t at = window_index(window, i, j);
            if (window->phi[at] < 0 && !census->seen[at] && !flood(census, (struct cell){{i, j}}))
                return false;
        }
    return true;
}

static int larger_first(const void *a, const void *b)
{
    const struct lump *p = a;
    const struct lump *q = b;
    if (p->size != q->size)
        return p->size > q->size ? -1 : 1;
    return (p->first > q->first) - (p->first < q->first);
}

static struct fault prune(struct solid *solid, const struct census *census)
{
    const struct window *window = &solid->next.window;
    const struct lump *pieces = census->pieces.items;
    const ptrdiff_t count = (ptrdiff_t)census->pieces.count;
    if (solid->pieces == 0)
        while (solid->pieces < count && (solid->pieces == 0 || pieces[solid->pieces].size > SPECK))
            solid->pieces++;
    for (ptrdiff_t p = solid->pieces; p < count; p++) {
        const struct cell *cells = census->cells.items + pieces[p].first;
        if (pieces[p].size > FRAGMENT && pieces[p].size > pieces[0].size / 100) {
            if (pieces[p].leaving)
                continue;
            const struct cell middle = cells[pieces[p].size / 2];
            return (struct fault){TORN, solid->number,
                                  grid_point(solid->grid, middle.at[X], middle.at[Y])};
        }
        for (size_t k = 0; k < pieces[p].size; k++)
            window->phi[window_index(window, cells[k].at[X], cells[k].at[Y])] *= -1;
    }
    return (struct fault){.kind = NO_FAULT};
}

struct fault solid_mend(struct solid *solid)
{
    struct census census = {.solid = solid, .seen = calloc(solid->next.window.capacity, 1)};
    struct fault fault = fault_unless(census.seen && take_census(&census), NO_MEMORY);
    if (fault.kind == NO_FAULT && census.pieces.count > 0) {
        qsort(census.pieces.items, census.pieces.count, sizeof(struct lump), larger_first);
        fault = prune(solid, &census);
    }
    free(census.seen);
    free(census.cells.items);
    free(census.pieces.items);
    return fault;
}
