/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The zero contour of a sampled function as straight segments, and the distance from it.
 *
 * Coordinates are lengths from the point with index (0, 0). */

#ifndef REFMAP_SHAPE_OUTLINE_H
#define REFMAP_SHAPE_OUTLINE_H

#include "grid/grid.h"
#include "grid/memory.h"

/* Negative values lie on its left. */
struct segment {
    double start[AXES], run[AXES];
};

typedef LIST(struct segment) outline;

/* Appends the contour within the square whose lower left corner has index (I, J) and the value
 * CORNER[0].  False if memory is short. */
bool outline_trace_square(outline *segments, const double *corner, ptrdiff_t stride, ptrdiff_t i,
                          ptrdiff_t j, const double spacing[AXES]);

/* An array in which signed distances are being found, as far as reach.  Its rows must have room
 * for whole vecs. */
struct canvas {
    double *first; /* the entry at box.low */
    ptrdiff_t stride;
    struct box box;
    double spacing[AXES];
    double reach;
};

/* Replaces each value by the distance from COUNT outlines, keeping its sign. */
void canvas_measure(const struct canvas *canvas, const outline *const outlines[], int count);

#endif
