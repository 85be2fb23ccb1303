/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Layer by layer, each node takes the mean of its neighbours that have a value.  Until then it is
 * NaN, or infinite once it is in the queue. */

#include "rigid/interior.h"

/* The node beside that with the indices AT, which is on no side that is not periodic. */
static struct inner_node beside(const ptrdiff_t at[AXES], enum side side)
{
    struct inner_node node = {{at[X], at[Y]}, 0};
    node.at[side_axis(side)] += side_is_high(side) ? 1 : -1;
    return node;
}

static ptrdiff_t node_index(const struct grid *grid, const ptrdiff_t at[AXES])
{
    ptrdiff_t index = 0;
    for (enum axis axis = X; axis < AXES; axis++)
        index += (grid_is_periodic(grid, axis) ? wrap(at[axis], grid->cells[axis]) : at[axis]) *
                 axis_step(axis, grid->stride);
    return index;
}

/* Of the node at the lower left corner of a cell. */
static bool is_inner(const struct window *window, const struct grid *grid, const ptrdiff_t at[AXES])
{
    const double *phi = window->phi + window_index(window, at[X], at[Y]);
    return phi[0] < 0 && phi[-1] < 0 && phi[-window->stride] < 0 && phi[-window->stride - 1] < 0 &&
           (at[X] > 0 || grid_is_periodic(grid, X)) && (at[Y] > 0 || grid_is_periodic(grid, Y));
}

/* NaN if none has a value. */
static double mean_beside(const struct grid *grid, const double *pressure, const ptrdiff_t at[AXES])
{
    double sums[AXES] = {0, 0};
    double count = 0;
    for (enum side side = LEFT; side < SIDES; side++) {
        const double value = pressure[node_index(grid, beside(at, side).at)];
        sums[side_axis(side)] += isfinite(value) ? value : 0;
        count += isfinite(value) ? 1 : 0;
    }
    return count > 0 ? (sums[X] + sums[Y]) / count : NAN;
}

static void enqueue(const struct grid *grid, double *pressure, struct inner_node node,
                    inner_queue *queue)
{
    double *value = pressure + node_index(grid, node.at);
    if (isnan(*value) && queue->count < queue->capacity) {
        *value = INFINITY;
        queue->items[queue->count++] = node;
    }
}

void interior_fill(const struct obstacle *obstacle, const struct grid *grid, double *pressure,
                   inner_queue *queue)
{
    FOR_EACH_HELD (cell, obstacle)
        if (is_inner(&obstacle->window, grid, cell->at))
            pressure[cell->index] = NAN;
    queue->count = 0;
    FOR_EACH_HELD (cell, obstacle)
        if (isnan(pressure[cell->index]) && !isnan(mean_beside(grid, pressure, cell->at)))
            enqueue(grid, pressure, (struct inner_node){{cell->at[X], cell->at[Y]}, 0}, queue);
    for (size_t first = 0, end = queue->count; first < end; first = end, end = queue->count) {
        struct inner_node *nodes = queue->items;
        for (size_t k = first; k < end; k++)
            nodes[k].value = mean_beside(grid, pressure, nodes[k].at);
        for (size_t k = first; k < end; k++) {
            pressure[node_index(grid, nodes[k].at)] = nodes[k].value;
            for (enum side side = LEFT; side < SIDES; side++)
                enqueue(grid, pressure, beside(nodes[k].at, side), queue);
        }
    }
    /* A body that fills a periodic grid has no surface to start from. */
    FOR_EACH_HELD (cell, obstacle)
        if (isnan(pressure[cell->index]))
            pressure[cell->index] = 0;
}
