/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "grid/grid.h"

#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    SPARE_ROWS = GHOSTS + 1, /* below row 0 and above the last row of nodes */
    PAGE = 4096,
    PAGE_DOUBLES = PAGE / sizeof(double),
    /* Fields start this far apart within a page, so that they do not compete for cache sets. */
    STAGGER = 7 * WIDEST
};

void grid_lay_out(struct grid *grid)
{
    /* An odd number of cache lines, for the same reason. */
    const ptrdiff_t lines = round_up(grid->cells[X] + 1, WIDEST) / WIDEST + 2;
    grid->stride = (lines | 1) * WIDEST;
}

size_t field_bytes(const struct grid *grid)
{
    /* The solver of a stretched grid reads rows in whole vecs of them. */
    const ptrdiff_t rows = round_up(grid->cells[Y] + 1, grid->stretched ? WIDEST : 1);
    return (size_t)(grid->stride * (rows + SPARE_ROWS + SPARE_ROWS)) * sizeof(double);
}

static ptrdiff_t origin_offset(const struct grid *grid)
{
    return SPARE_ROWS * grid->stride + WIDEST;
}

void *fields_allocate(const struct grid *grid, enum field_use use, size_t count,
                      double **const fields[])
{
    const size_t pitch = (field_bytes(grid) / PAGE + 1) * PAGE_DOUBLES + STAGGER;
    const size_t bytes = count * pitch * sizeof(double);
    char *block = calloc(bytes + PAGE, 1);
    if (!block)
        return NULL;
    double *first = (double *)(block + PAGE - (uintptr_t)block % PAGE);
    advise_huge_pages(first, bytes, use == DENSE);
    for (size_t k = 0; k < count; k++)
        *fields[k] = first + k * pitch + origin_offset(grid);
    return block;
}

void field_expect(const struct grid *grid, const double *field, ptrdiff_t j, ptrdiff_t rows)
{
    const ptrdiff_t end = index_min(j + rows, grid->cells[Y] + 1) * grid->stride;
    for (ptrdiff_t at = j * grid->stride; at < end; at += PAGE_DOUBLES)
        prefetch(field + at);
}

void field_clear(const struct grid *grid, double *field)
{
    memset(field - origin_offset(grid), 0, field_bytes(grid));
}

void field_copy(const struct grid *grid, double *to, const double *from)
{
    memcpy(to - origin_offset(grid), from - origin_offset(grid), field_bytes(grid));
}
