/* A part of the grid, such as the surroundings of the solids, as a set of square blocks.
 *
 * A row of blocks is a band.  Blocks cover the nodes, and so reach one cell past the right and
 * the top of the grid. */

#ifndef REFMAP_GRID_REGION_H
#define REFMAP_GRID_REGION_H

#include "grid/grid.h"

enum { BLOCK = WIDEST };

/* Consecutive blocks of a band, as columns of cells. */
struct run {
    int32_t low, high;
};

struct region {
    ptrdiff_t bands, blocks; /* blocks in each band */
    bool *marked;            /* by band, then block */
    struct run *runs;        /* likewise; the runs of a band end with an empty one */
};

/* Runs the next statement with RUN pointing at each run of a band. */
#define FOR_EACH_RUN(run, region, band)                                                            \
    for (const struct run *(run) = (region)->runs + (band) * ((region)->blocks + 1);               \
         (run)->high > 0; (run)++)

bool region_create(struct region *region, const struct grid *grid);
void region_free(struct region *region);

INLINE bool *region_marks(const struct region *region, ptrdiff_t band)
{
    return region->marked + band * region->blocks;
}

INLINE bool region_has_band(const struct region *region, ptrdiff_t band)
{
    return region->runs[band * (region->blocks + 1)].high > 0;
}

/* Brings the runs of a band into line with its marks. */
void region_index(const struct region *region, ptrdiff_t band);

/* The part of a box in a band, starting at a whole vec. */
INLINE struct box box_in_band(struct box box, ptrdiff_t band)
{
    box.low[X] -= box.low[X] % LANES;
    box.low[Y] = index_max(box.low[Y], band * BLOCK);
    box.high[Y] = index_min(box.high[Y], (band + 1) * BLOCK);
    return box;
}

/* The cells of the grid in a run. */
INLINE struct box run_cells(const struct grid *grid, const struct run *run, ptrdiff_t band)
{
    const struct box blocks = {{run->low, band * BLOCK}, {run->high, (band + 1) * BLOCK}};
    return box_overlap(blocks, grid_box(grid));
}

#endif
