/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A part of the grid, such as the surroundings of the solids, as a set of square blocks.
 *
 * A row of blocks is a slab.  Blocks cover the nodes, and so reach one cell past the right and
 * the top of the grid. */

#ifndef REFMAP_GRID_REGION_H
#define REFMAP_GRID_REGION_H

#include "grid/grid.h"

enum { BLOCK = WIDEST };

/* Consecutive blocks of a slab, as columns of cells. */
struct run {
    int32_t low, high;
};

struct region {
    ptrdiff_t slabs, blocks; /* blocks in each slab */
    bool *marked;            /* by slab, then block */
    struct run *runs;        /* likewise; the runs of a slab end with an empty one */
};

/* Runs the next statement with EACH pointing at each run of a slab. */
#define FOR_EACH_RUN(each, region, slab)                                                           \
    for (const struct run *(each) = (region)->runs + (slab) * ((region)->blocks + 1);              \
         (each)->high > 0; (each)++)

/* Runs the next statement for each vec of a region's SLAB that starts in a BOX from (0, 0). */
#define FOR_EACH_REGION_VEC(i, j, region, box, slab)                                               \
    FOR_EACH_RUN (run_, region, slab)                                                              \
        for (ptrdiff_t j = (slab)*BLOCK, top_ = index_min((j) + BLOCK, (box).high[Y]),             \
                       right_ = index_min(run_->high, (box).high[X]);                              \
             (j) < top_; (j)++)                                                                    \
            for (ptrdiff_t i = run_->low; (i) < right_; (i) += LANES)

bool region_create(struct region *region, const struct grid *grid);
void region_free(struct region *region);

INLINE bool *region_marks(const struct region *region, ptrdiff_t slab)
{
    return region->marked + slab * region->blocks;
}

INLINE bool region_has_slab(const struct region *region, ptrdiff_t slab)
{
    return region->runs[slab * (region->blocks + 1)].high > 0;
}

/* Brings the runs of a slab into line with its marks. */
void region_index(const struct region *region, ptrdiff_t slab);

/* Marks all the blocks of a slab, or none. */
void region_fill(const struct region *region, ptrdiff_t slab, bool marked);

/* Gives a slab the blocks that it has in another region. */
void region_copy(const struct region *region, const struct region *from, ptrdiff_t slab);

/* The part of a box in a slab, starting at a whole vec. */
INLINE struct box box_in_slab(struct box box, ptrdiff_t slab)
{
    box.low[X] -= box.low[X] % LANES;
    box.low[Y] = index_max(box.low[Y], slab * BLOCK);
    box.high[Y] = index_min(box.high[Y], (slab + 1) * BLOCK);
    return box;
}

/* The cells of the grid in a run. */
INLINE struct box run_cells(const struct grid *grid, const struct run *run, ptrdiff_t slab)
{
    const struct box blocks = {{run->low, slab * BLOCK}, {run->high, (slab + 1) * BLOCK}};
    return box_overlap(blocks, grid_box(grid));
}

#endif
