/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The transform of rows to the modes of the second difference, under any end conditions.
 *
 * With V the matrix whose columns are those modes (cosines, sines or Hartley's cas), TO_MODES
 * multiplies a row by the transpose of V, and TO_POINTS by V.  tests/unit/transforms.c lists the
 * modes.  The cosine transforms follow Makhoul (IEEE Trans. ASSP 28, 1980). */

#ifndef REFMAP_LINEAR_TRANSFORM_H
#define REFMAP_LINEAR_TRANSFORM_H

#include "grid/boundary.h"
#include "linear/fft.h"

enum location { CELLS, NODES };
enum direction { TO_MODES, TO_POINTS, DIRECTIONS };

/* Rows that are transformed together: the real and the imaginary part of each lane. */
enum { BATCH = 2 * LANES };

/* How each entry of a row goes into the Fourier transform, or comes out of it. */
struct taps {
    int per_entry; /* 1 or 2 */
    bool turns;    /* whether any weight is not real */
    bool zigzags;  /* whether the entries have a part in the mode that bypasses the transform */
    struct entry_taps {
        struct tap {
            ptrdiff_t slot;
            struct factor weight;
        } tap[2];
        double zigzag;
    } * of;
};

struct transform {
    ptrdiff_t points, modes;
    ptrdiff_t width;  /* entries read and written in a row; those past the last become zero */
    double *angle;    /* of each mode, per cell */
    double *norm;     /* its sum of squares, an end node counting half */
    ptrdiff_t length; /* of the Fourier transform: the number of cells */
    bool symmetric;   /* whether V is; both ways then take the quicker taps of TO_MODES */
    struct fft *fft;
    struct taps in[DIRECTIONS], out[DIRECTIONS];
};

/* The number of distinct points on an axis of N cells. */
INLINE ptrdiff_t point_count(enum location location, enum condition end, ptrdiff_t n)
{
    return location == NODES && end != WRAPPED ? n + 1 : n;
}

/* Prepares a zeroed transform for rows of N cells.  Free it even if this fails. */
bool transform_create(struct transform *transform, enum location location, enum condition low,
                      enum condition high, ptrdiff_t n);
void transform_free(struct transform *transform);

/* The doubles of scratch space that any transform of N cells needs. */
size_t transform_scratch(ptrdiff_t n);

/* Transforms COUNT rows, at most BATCH, in place. */
void transform_rows(const struct transform *transform, enum direction direction,
                    double *const rows[], ptrdiff_t count, double *scratch);

#endif
