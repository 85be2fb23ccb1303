/* Values between the entries of an array. */

#ifndef REFMAP_GRID_INTERPOLATE_H
#define REFMAP_GRID_INTERPOLATE_H

#include "grid/grid.h"

/* Equally spaced points: (i, j) is at origin + (i, j) * spacing, and is entry i + j * count[X]. */
struct lattice {
    ptrdiff_t count[AXES];
    double origin[AXES];
    double spacing[AXES];
};

INLINE size_t lattice_size(const struct lattice *lattice)
{
    return (size_t)(lattice->count[X] * lattice->count[Y]);
}

/* The square of a lattice that holds a point, or the nearest square. */
struct square {
    ptrdiff_t entry, stride;
    double fraction[AXES];
};

INLINE struct square lattice_square(const struct lattice *lattice, struct point point)
{
    struct square square = {.stride = lattice->count[X]};
    for (enum axis axis = X; axis < AXES; axis++) {
        const double place =
            clamp((point.at[axis] - lattice->origin[axis]) * (1 / lattice->spacing[axis]), 0,
                  (double)(lattice->count[axis] - 1));
        const ptrdiff_t k = index_min((ptrdiff_t)place, lattice->count[axis] - 2);
        square.entry += k * axis_step(axis, square.stride);
        square.fraction[axis] = place - (double)k;
    }
    return square;
}

INLINE double bilinear(const double *values, struct square square)
{
    const double *low = values + square.entry;
    const double *high = low + square.stride;
    const double below = low[0] + square.fraction[X] * (low[1] - low[0]);
    const double above = high[0] + square.fraction[X] * (high[1] - high[0]);
    return below + square.fraction[Y] * (above - below);
}

struct interpolated {
    double value;
    double slope[AXES]; /* per entry */
};

/* The bicubic (Catmull-Rom) interpolant of VALUES at the fractional index (I, J).  It reads from
 * one entry below the floor of each index to two above. */
struct interpolated bicubic(const double *values, ptrdiff_t stride, double i, double j);

/* A POINT moved into the domain: around periodic axes, and to the nearest side along others. */
struct point grid_fold(const struct grid *grid, struct point point);

/* A cell field with its ghosts filled, at any point. */
double interpolate_cells(const struct grid *grid, const double *field, struct point point);

#endif
