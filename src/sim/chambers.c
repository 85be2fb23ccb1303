/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The chambers into which obstacles divide the fluid.
 *
 * What is imposed to flow into a chamber must be able to leave it.  Otherwise the projection, which
 * knows nothing of obstacles, would send it through them. */

#include "sim/chambers.h"

#include <stdlib.h>

enum { COVERED = -1, UNSEEN = 0 }; /* chambers are numbered from 1 */

struct survey {
    const struct grid *grid;
    int32_t *chamber; /* of each cell, row by row */
    LIST(ptrdiff_t) pending;
};

/* Gives a NUMBER to the unseen cells that are joined to START by their edges.  False if memory is
 * short. */
static bool flood(struct survey *survey, ptrdiff_t start, int32_t number)
{
    const ptrdiff_t *cells = survey->grid->cells;
    survey->chamber[start] = number;
    bool made = LIST_APPEND(&survey->pending, start);
    while (made && survey->pending.count > 0) {
        const ptrdiff_t cell = survey->pending.items[--survey->pending.count];
        for (enum side side = LEFT; side < SIDES && made; side++) {
            const enum axis axis = side_axis(side);
            ptrdiff_t at[AXES] = {cell % cells[X], cell / cells[X]};
            at[axis] += side_is_high(side) ? 1 : -1;
            at[axis] = grid_is_periodic(survey->grid, axis)
                           ? wrap(at[axis], cells[axis])
                           : index_clamp(at[axis], 0, cells[axis] - 1);
            const ptrdiff_t beside = at[X] + at[Y] * cells[X];
            if (survey->chamber[beside] == UNSEEN) {
                survey->chamber[beside] = number;
                made = LIST_APPEND(&survey->pending, beside);
            }
        }
    }
    return made;
}

/* The place in a survey of the cell at INDEX in the grid's fields. */
static ptrdiff_t surveyed(const struct grid *grid, ptrdiff_t index)
{
    return index % grid->stride + index / grid->stride * grid->cells[X];
}

static bool find_chambers(struct sim *sim)
{
    const struct grid *grid = &sim->grid;
    struct chambers *chambers = &sim->chambers;
    if (!chambers->of_edge)
        chambers->of_edge = calloc((size_t)side_start(grid, SIDES), sizeof *chambers->of_edge);
    struct survey survey = {.grid = grid,
                            .chamber =
                                calloc((size_t)(grid->cells[X] * grid->cells[Y]), sizeof(int32_t))};
    bool made = chambers->of_edge && survey.chamber;
    for (size_t k = 0; made && k < sim->obstacles.count; k++)
        FOR_EACH_HELD (cell, sim->obstacles.items[k])
            if (isinf(cell->drag) && !sim->obstacles.items[k]->moves)
                survey.chamber[surveyed(grid, cell->index)] = COVERED;
    chambers->count = 0;
    for (enum side side = LEFT; side < SIDES; side++)
        for (ptrdiff_t k = 0; made && k < side_length(grid, side); k++) {
            const ptrdiff_t cell = surveyed(grid, side_cell(grid, side, k, 0));
            if (survey.chamber[cell] == UNSEEN && grid->sides[side] == IMPOSED)
                made = flood(&survey, cell, ++chambers->count);
        }
    for (enum side side = LEFT; side < SIDES; side++)
        for (ptrdiff_t k = 0; made && k < side_length(grid, side); k++)
            chambers->of_edge[side_start(grid, side) + k] =
                survey.chamber[surveyed(grid, side_cell(grid, side, k, 0))];
    chambers->obstacles = made ? sim->obstacles.count : 0;
    free(survey.chamber);
    free(survey.pending.items);
    return made;
}

/* Stops the flow through the edges of a side that obstacles cover.  False if that was all of it. */
static bool cover_side(struct sim *sim, enum side side)
{
    const struct grid *grid = &sim->grid;
    struct walls *walls = &sim->flow.next_walls;
    const bool was_open = walls_open(walls, grid, side);
    for (ptrdiff_t k = 0; k < side_length(grid, side); k++)
        if (sim->chambers.of_edge[side_start(grid, side) + k] == COVERED)
            walls->velocity[side][side_axis(side)][k] = 0;
    return !was_open || walls_open(walls, grid, side);
}

struct fault chambers_balance(struct sim *sim)
{
    const struct grid *grid = &sim->grid;
    const struct chambers *chambers = &sim->chambers;
    if (sim->obstacles.count == 0)
        return (struct fault){.kind = NO_FAULT};
    if (chambers->obstacles != sim->obstacles.count && !find_chambers(sim))
        return (struct fault){.kind = NO_MEMORY};
    bool balanced = true;
    for (enum side side = LEFT; side < SIDES && balanced; side++)
        balanced = grid->sides[side] != IMPOSED || cover_side(sim, side);
    for (int32_t number = 1; number <= chambers->count && balanced; number++)
        balanced = walls_balance_part(&sim->flow.next_walls, grid, chambers->of_edge, number);
    return fault_unless(balanced, SEALED);
}
