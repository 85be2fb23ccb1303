/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The fields of one body, on a box of cells around it.
 *
 * Indices are those of the grid, continued without wrapping past its periodic sides, so a body that
 * crosses one sees no break.  The exception is an axis that the body spans from end to end; there,
 * as at a side that is not periodic, the cells beyond the grid are ghosts.  The rest of the window
 * is its core. */

#ifndef REFMAP_SOLID_WINDOW_H
#define REFMAP_SOLID_WINDOW_H

#include "grid/grid.h"

/* How far, in cells, the level set is a distance and the reference map is extended.  The stress
 * needs the blur zone and one cell more, advection three cells, and a step moves less than one. */
enum { BAND = 5 };

/* How far, in cells, a sharp solid may move within its window, since it needs less of a band. */
enum { DRIFT = 3 };

struct window {
    struct box around; /* as given to window_place */
    struct box box, core;
    struct box inside; /* the least box around the cells of the core in the body */
    ptrdiff_t stride, offset;
    double *phi;      /* the signed distance from the surface, limited to the band */
    double *xi[AXES]; /* the reference map: NaN beyond the band, and NULL for a rigid body */
    ptrdiff_t euler;  /* four times the number of pieces less the number of holes */
    size_t capacity;  /* of each field */
    bool *blank;      /* for each vec of the map, whether it is known to hold only NaN */
};

INLINE ptrdiff_t window_index(const struct window *window, ptrdiff_t i, ptrdiff_t j)
{
    return i + j * window->stride + window->offset;
}

/* The cell of the window's box that has the index AT. */
INLINE struct box window_cell(const struct window *window, ptrdiff_t at)
{
    const ptrdiff_t *low = window->box.low;
    at -= window_index(window, low[X], low[Y]);
    return cell_box(low[X] + at % window->stride, low[Y] + at / window->stride);
}

/* Index K along AXIS, moved along a periodic one into the period that starts with the window's
 * core. */
INLINE ptrdiff_t window_period(const struct window *window, const struct grid *grid, enum axis axis,
                               ptrdiff_t k)
{
    const ptrdiff_t low = window->core.low[axis];
    return grid_is_periodic(grid, axis) ? low + wrap(k - low, grid->cells[axis]) : k;
}

INLINE double band_width(const struct grid *grid)
{
    return BAND * grid_coarsest(grid);
}

/* BOX with every cell added that may be within DISTANCE of a surface that encloses only its cell
 * centres. */
struct box box_reach(const struct grid *grid, struct box box, double distance);

/* Lays a zeroed or used window out for a body that lies within one cell of AROUND.  SPANS tells
 * which periodic axes it spans.  Its fields are left undefined.  False if memory is short. */
bool window_place(struct window *window, const struct grid *grid, struct box around,
                  const bool spans[AXES], bool has_map);
void window_free(struct window *window);

/* The entries of each field that are in use, with the padding. */
ptrdiff_t window_entries(const struct window *window);

/* Gives a window with a map the contents of another, wherever both have the cell. */
void window_copy(struct window *window, const struct window *from, const struct grid *grid);

/* Sets all of a window to fluid far from the body, its padding too. */
void window_clear(const struct window *window, const struct grid *grid);

/* Gives the rows of ROWS, with the padding beside and beyond them, the level set of an EARLIER
 * window and a map of NaN.  Until the next window_clear, the map may then be set only in ghosts and
 * in the cells that were in the body or its band. */
void window_follow(const struct window *window, const struct window *earlier,
                   const struct grid *grid, struct box rows);

INLINE bool window_has_ghosts(const struct window *window)
{
    return !box_contains(window->core, window->box);
}

/* Fills a field's ghosts along a spanned AXIS, where it rises by RISE in each period. */
void window_wrap(const struct window *window, enum axis axis, double rise, double *field);

/* Its transpose: moves what the ghosts hold to the cells that they are copies of. */
void window_unwrap(const struct window *window, enum axis axis, double *field);

/* Fills all ghosts of phi: periodically along spanned axes, and with no gradient elsewhere. */
void window_fill_phi(const struct window *window, const bool spans[AXES]);

#endif
