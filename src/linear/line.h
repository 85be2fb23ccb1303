/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operator of the direct solver on the points of rows, without any transform.
 *
 * Its equation in row j is  T x[j] + O (x[j - 1] + x[j + 1]) = b[j],  where T and O are stencils of
 * three points along the row.  They commute, so a row can be eliminated from the equations of its
 * neighbours, and be recovered from their solutions by inverting T.  That is the odd-even
 * reduction of Hockney (J. ACM 12, 1965). */

#ifndef REFMAP_LINEAR_LINE_H
#define REFMAP_LINEAR_LINE_H

#include "linear/transform.h"

/* The stencil LEVEL + CURVATURE (-1, 2, -1). */
struct line_stencil {
    double level, curvature;
};

struct line {
    ptrdiff_t points;
    struct line_end {
        ptrdiff_t point, ghost, image; /* the ghost beside the end point is SIGN times the image */
        double sign;
        double share; /* the weight of the point's equation; zero if it is held at zero */
    } ends[2];
    struct line_stencil own, beside; /* T and O */
    /* T = (1 - root S) (1 - root / S) / scale, where S shifts a row by one point. */
    double root, scale;
    /* Powers of the root by distance from each end, as far as the DEPTH at which they vanish. */
    double *decay[2];
    ptrdiff_t depth;
    double response[2][2]; /* how much of each decay cancels a unit error in each ghost */
};

/* Prepares a zeroed line of N cells.  Free it even if this fails. */
bool line_create(struct line *line, enum location location, enum condition low, enum condition high,
                 ptrdiff_t n);
void line_free(struct line *line);

/* Sets T, which must be positive definite, and O. */
void line_factor(struct line *line, struct line_stencil own, struct line_stencil beside);

/* The factor by which a STENCIL multiplies a mode of this ANGLE. */
INLINE double line_symbol(struct line_stencil stencil, double angle)
{
    const double chord = 2 * sin(angle / 2);
    return stencil.level + stencil.curvature * chord * chord;
}

/* Readies a ROW of b for line_reduce and line_recover. */
void line_open(const struct line *line, double *row);

/* Fills the two ghosts of a ROW of x. */
void line_fill_ghosts(const struct line *line, double *row);

/* Replaces a ROW of b by SCALE (T b - O (BELOW + ABOVE)), with its end points weighted again. */
void line_reduce(const struct line *line, double *restrict row, const double *below,
                 const double *above);

/* Replaces a ROW of b by x, given the rows of x BELOW and ABOVE it with their ghosts. */
void line_recover(const struct line *line, double *restrict row, const double *below,
                  const double *above);

#endif
