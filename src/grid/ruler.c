/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "grid/ruler.h"

#include "grid/memory.h"

#include <stdlib.h>

enum { OVERHANG = 4 * WIDEST }; /* entries of a table beyond each end of the grid */

/* The cell of the grid of which cell K is a copy or a mirror image. */
static ptrdiff_t original(const struct grid *grid, enum axis axis, ptrdiff_t k)
{
    const ptrdiff_t n = grid->cells[axis];
    if (grid_is_periodic(grid, axis))
        return wrap(k, n);
    k = wrap(k, 2 * n);
    return k < n ? k : 2 * n - 1 - k;
}

static bool ruler_create(struct ruler *ruler, const struct grid *grid, enum axis axis,
                         const double *sizes)
{
    const ptrdiff_t end = round_up(grid->cells[axis], WIDEST) + OVERHANG;
    double **const tables[] = {&ruler->size, &ruler->per_size, &ruler->per_gap, &ruler->node};
    ruler->memory = aligned_zeros(LENGTH(tables) * (size_t)(OVERHANG + end), sizeof(double));
    if (!ruler->memory)
        return false;
    for (size_t k = 0; k < LENGTH(tables); k++)
        *tables[k] = ruler->memory + OVERHANG + (ptrdiff_t)k * (OVERHANG + end);
    for (ptrdiff_t k = -OVERHANG; k < end; k++) {
        ruler->size[k] = sizes[original(grid, axis, k)];
        ruler->per_size[k] = 1 / ruler->size[k];
        ruler->per_gap[k] = 2 / (sizes[original(grid, axis, k - 1)] + ruler->size[k]);
        ruler->varies |= ruler->size[k] != 1;
    }
    const ptrdiff_t anchor = grid->focus.low[axis];
    ruler->node[anchor] = (double)anchor;
    for (ptrdiff_t k = anchor + 1; k < end; k++)
        ruler->node[k] = ruler->node[k - 1] + ruler->size[k - 1];
    for (ptrdiff_t k = anchor - 1; k >= -OVERHANG; k--)
        ruler->node[k] = ruler->node[k + 1] - ruler->size[k];
    return true;
}

bool grid_stretch(struct grid *grid, const double *const sizes[AXES])
{
    for (enum axis axis = X; axis < AXES; axis++)
        if (!ruler_create(&grid->rulers[axis], grid, axis, sizes[axis]))
            return false;
    grid->stretched = grid->rulers[X].varies || grid->rulers[Y].varies;
    return true;
}

void grid_free(const struct grid *grid)
{
    for (enum axis axis = X; axis < AXES; axis++)
        free(grid->rulers[axis].memory);
}

/* The index of a COORDINATE among the points that lie a SHARE of the way across each cell. */
static double fractional_index(const struct grid *grid, enum axis axis, double share,
                               double coordinate)
{
    const double place = (coordinate - grid->origin[axis]) / grid->spacing[axis];
    if (!grid->stretched)
        return place - share;
    const double *node = grid->rulers[axis].node;
    const double *size = grid->rulers[axis].size;
    ptrdiff_t low = -1;
    ptrdiff_t high = grid->cells[axis] + 1;
    while (high - low > 1) {
        const ptrdiff_t middle = (low + high) / 2;
        if (node[middle] + share * size[middle] <= place)
            low = middle;
        else
            high = middle;
    }
    const double start = node[low] + share * size[low];
    return (double)low + (place - start) / (node[high] + share * size[high] - start);
}

double node_index(const struct grid *grid, enum axis axis, double coordinate)
{
    return fractional_index(grid, axis, 0, coordinate);
}

double centre_index(const struct grid *grid, enum axis axis, double coordinate)
{
    return fractional_index(grid, axis, 0.5, coordinate);
}
