/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The elastic and contact stress in one slab of the grid, and the force that it makes.
 *
 * A buffer lies in a thread's scratch space and is used as soon as it is made, so it never leaves
 * the cache.  It has the slab's rows and one more, the halo row, for the edges along the slab's
 * top. It is defined only in the blocks of the mixture's region. */

#ifndef REFMAP_MIXTURE_SLAB_BUFFER_H
#define REFMAP_MIXTURE_SLAB_BUFFER_H

#include "grid/region.h"

struct slab_buffer {
    const struct grid *grid;
    const struct region *region;
    ptrdiff_t slab;
    ptrdiff_t stride, offset;
    double *traction[AXES][AXES]; /* on the edges that face along each axis, by component */
    double *force[AXES];          /* per unit volume, in cells */
    bool *crowded;                /* work space, with an entry for each block */
};

/* The doubles of scratch space that a buffer needs. */
size_t buffer_scratch(const struct grid *grid);

/* Lays out a buffer for a SLAB of a region. */
struct slab_buffer buffer_create(const struct grid *grid, const struct region *region,
                                 ptrdiff_t slab, double *scratch);

/* Adds a block to the region, with no stress in it. */
void buffer_mark(const struct slab_buffer *buffer, ptrdiff_t block);

/* Sets the force to the divergence of the stress, once the region's runs are indexed. */
void buffer_find_force(const struct slab_buffer *buffer);

/* Copies a pair of the buffer's arrays into fields, within the region. */
void buffer_copy(const struct slab_buffer *buffer, double *const from[AXES],
                 double *const to[AXES]);

INLINE ptrdiff_t buffer_index(const struct slab_buffer *buffer, ptrdiff_t i, ptrdiff_t j)
{
    return i + j * buffer->stride + buffer->offset;
}

INLINE ptrdiff_t buffer_halo_row(const struct slab_buffer *buffer)
{
    return (buffer->slab + 1) * BLOCK;
}

/* The part of a box in the slab or on its halo, starting at a whole vec. */
INLINE struct box box_in_buffer(struct box box, const struct slab_buffer *buffer)
{
    struct box part = box_in_slab(box, buffer->slab);
    part.high[Y] = index_min(box.high[Y], buffer_halo_row(buffer) + 1);
    return part;
}

#endif
