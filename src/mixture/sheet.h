/* The elastic and contact stress in one band of the grid, and the force that it makes.
 *
 * A sheet lies in a thread's scratch space and is used as soon as it is made, so it never leaves
 * the cache.  It has the band's rows and one more, the seam, for the edges along the band's top.
 * It is defined only in the blocks of the mixture's region. */

#ifndef REFMAP_MIXTURE_SHEET_H
#define REFMAP_MIXTURE_SHEET_H

#include "grid/region.h"

struct sheet {
    const struct grid *grid;
    const struct region *region;
    ptrdiff_t band;
    ptrdiff_t stride, offset;
    double *traction[AXES][AXES]; /* on the edges that face along each axis, by component */
    double *force[AXES];          /* per unit volume, in cells */
    /* A sharp surface has no use for tractions.  In their place are the velocity that its own
     * advection brings to a cell, and the weight of that against the fluid's. */
    double *brought[AXES], *weight;
    bool *crowded; /* work space, with an entry for each block */
};

/* The doubles of scratch space that a sheet needs. */
size_t sheet_scratch(const struct grid *grid);

/* Lays out a sheet for a BAND of a region. */
struct sheet sheet_create(const struct grid *grid, const struct region *region, ptrdiff_t band,
                          double *scratch);

/* Adds a block to the region, with no stress in it. */
void sheet_mark(const struct sheet *sheet, ptrdiff_t block);

/* Sets the force to the divergence of the stress, once the region's runs are indexed. */
void sheet_find_force(const struct sheet *sheet);

/* Copies a pair of the sheet's arrays into fields, within the region. */
void sheet_copy(const struct sheet *sheet, double *const from[AXES], double *const to[AXES]);

INLINE ptrdiff_t sheet_index(const struct sheet *sheet, ptrdiff_t i, ptrdiff_t j)
{
    return i + j * sheet->stride + sheet->offset;
}

INLINE ptrdiff_t sheet_seam(const struct sheet *sheet)
{
    return (sheet->band + 1) * BLOCK;
}

/* The part of a box in the band or on its seam, starting at a whole vec. */
INLINE struct box box_in_sheet(struct box box, const struct sheet *sheet)
{
    struct box part = box_in_band(box, sheet->band);
    part.high[Y] = index_min(box.high[Y], sheet_seam(sheet) + 1);
    return part;
}

#endif
