/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "grid/region.h"

#include <stdlib.h>
#include <string.h>

bool region_create(struct region *region, const struct grid *grid)
{
    region->slabs = grid->cells[Y] / BLOCK + 1;
    region->blocks = grid->cells[X] / BLOCK + 1;
    region->marked = calloc((size_t)(region->slabs * region->blocks), sizeof(bool));
    region->runs = calloc((size_t)(region->slabs * (region->blocks + 1)), sizeof(struct run));
    return region->marked && region->runs;
}

void region_free(struct region *region)
{
    free(region->marked);
    free(region->runs);
}

void region_index(const struct region *region, ptrdiff_t slab)
{
    const bool *marked = region_marks(region, slab);
    struct run *run = region->runs + slab * (region->blocks + 1);
    for (ptrdiff_t block = 0; block < region->blocks; block++) {
        if (!marked[block])
            continue;
        run->low = (int32_t)(block * BLOCK);
        while (block < region->blocks && marked[block])
            block++;
        run++->high = (int32_t)(block * BLOCK);
    }
    *run = (struct run){0, 0};
}

void region_fill(const struct region *region, ptrdiff_t slab, bool marked)
{
    memset(region_marks(region, slab), marked, (size_t)region->blocks * sizeof(bool));
    region_index(region, slab);
}

void region_copy(const struct region *region, const struct region *from, ptrdiff_t slab)
{
    memcpy(region_marks(region, slab), region_marks(from, slab),
           (size_t)region->blocks * sizeof(bool));
    region_index(region, slab);
}
