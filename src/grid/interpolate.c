/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "grid/interpolate.h"

/* The weights of entries -1 to 2 in the value and in the slope at T, between entries 0 and 1. */
struct cubic {
    double value[4], slope[4];
};

static struct cubic catmull_rom(double t)
{
    const double s = 1 - t;
    return (struct cubic){
        {-0.5 * t * s * s, 1 + t * t * (1.5 * t - 2.5), 1 + s * s * (1.5 * s - 2.5),
         -0.5 * t * t * s},
        {s * (t - 0.5 * s), t * (4.5 * t - 5), -s * (4.5 * s - 5), -t * (s - 0.5 * t)}};
}

struct interpolated bicubic(const double *values, ptrdiff_t stride, double i, double j)
{
    const struct cubic x = catmull_rom(i - floor(i));
    const struct cubic y = catmull_rom(j - floor(j));
    const double *row = values + ((ptrdiff_t)floor(i) - 1) + ((ptrdiff_t)floor(j) - 1) * stride;
    struct interpolated result = {0, {0, 0}};
    for (int r = 0; r < 4; r++, row += stride) {
        double value = 0;
        double slope = 0;
        for (int c = 0; c < 4; c++) {
            value += x.value[c] * row[c];
            slope += x.slope[c] * row[c];
        }
        result.value += y.value[r] * value;
        result.slope[X] += y.value[r] * slope;
        result.slope[Y] += y.slope[r] * value;
    }
    return result;
}

struct point grid_fold(const struct grid *grid, struct point point)
{
    for (enum axis axis = X; axis < AXES; axis++) {
        const double start = grid->origin[axis];
        const double length = grid_length(grid, axis);
        if (grid_is_periodic(grid, axis))
            point.at[axis] -= length * floor((point.at[axis] - start) / length);
        point.at[axis] = clamp(point.at[axis], start, start + length);
    }
    return point;
}

double interpolate_cells(const struct grid *grid, const double *field, struct point point)
{
    point = grid_fold(grid, point);
    return bicubic(field, grid->stride, (point.at[X] - grid->origin[X]) / grid->spacing[X] - 0.5,
                   (point.at[Y] - grid->origin[Y]) / grid->spacing[Y] - 0.5)
        .value;
}
