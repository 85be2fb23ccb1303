/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "shape/outline.h"

#include <float.h>

/* The corners of a square, anticlockwise.  Side K runs from corner K to the next. */
static const double CORNERS[5][AXES] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};

/* Where the contour crosses a SIDE of a square with a VALUE at each of the CORNERS. */
INLINE struct point crossing(const double value[5], ptrdiff_t side)
{
    const double t = value[side] / (value[side] - value[side + 1]);
    struct point point;
    for (enum axis axis = X; axis < AXES; axis++)
        point.at[axis] = CORNERS[side][axis] + t * (CORNERS[side + 1][axis] - CORNERS[side][axis]);
    return point;
}

bool outline_trace_square(outline *segments, const double *corner, ptrdiff_t stride, ptrdiff_t i,
                          ptrdiff_t j, const double spacing[AXES])
{
    /* Walk round the square, noting the sides on which the walk leaves and enters the inside. */
    const double value[5] = {corner[0], corner[1], corner[stride + 1], corner[stride], corner[0]};
    unsigned inside = 0;
    UNROLL
    for (int k = 0; k < 5; k++)
        inside |= (unsigned)(value[k] < 0) << k;
    const unsigned entries = ~inside & inside >> 1;
    const bool saddle = entries & (entries - 1);
    for (unsigned exits = inside & ~(inside >> 1) & 15; exits;) {
        /* Each exit joins an entry.  At a saddle, the value in the middle decides which. */
        const ptrdiff_t side = pop_lane(&exits);
        const ptrdiff_t partner =
            saddle ? (side + (value[0] + value[1] + value[2] + value[3] < 0 ? 1 : 3)) % 4
                   : __builtin_ctz(entries);
        const struct point from = crossing(value, side);
        const struct point to = crossing(value, partner);
        const struct segment segment = {
            {((double)i + from.at[X]) * spacing[X], ((double)j + from.at[Y]) * spacing[Y]},
            {(to.at[X] - from.at[X]) * spacing[X], (to.at[Y] - from.at[Y]) * spacing[Y]}};
        if (!LIST_APPEND(segments, segment))
            return false;
    }
    return true;
}

static double *canvas_entry(const struct canvas *canvas, ptrdiff_t i, ptrdiff_t j)
{
    return canvas->first + (i - canvas->box.low[X]) + (j - canvas->box.low[Y]) * canvas->stride;
}

/* Brings the signed squares within reach of a segment down to their squared distance from it. */
INLINE void approach(const struct canvas *canvas, const struct segment *segment)
{
    const double run[AXES] = {segment->run[X], segment->run[Y]};
    double middle[AXES];
    struct box near;
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const double per_length = 1 / canvas->spacing[axis];
        const double extent = fabs(run[axis]) / 2 + canvas->reach;
        middle[axis] = segment->start[axis] + run[axis] / 2;
        near.low[axis] = (ptrdiff_t)ceil((middle[axis] - extent) * per_length);
        near.high[axis] = (ptrdiff_t)floor((middle[axis] + extent) * per_length) + 1;
    }
    near = box_overlap(near, canvas->box);
    near.low[X] -= (near.low[X] - canvas->box.low[X]) & (LANES - 1);

    /* The nearest point is at T runs from the middle. */
    const double per_square = 1 / (run[X] * run[X] + run[Y] * run[Y] + DBL_MIN);
    FOR_EACH_VEC (i, near) {
        const vec x = ramp(i) * canvas->spacing[X] - middle[X];
        const vec x_part = x * (run[X] * per_square);
        vec row = splat((double)near.low[Y]);
        double *entry = canvas_entry(canvas, i, near.low[Y]);
        FOR_EACH (j, near, Y) {
            const vec y = plus_product(-middle[Y], row, canvas->spacing[Y]);
            const vec t = min_magnitude(plus_product(x_part, y, run[Y] * per_square), splat(0.5));
            const vec dx = minus_product(x, t, run[X]);
            const vec dy = minus_product(y, t, run[Y]);
            const vec square = plus_product(plus_product(DBL_MIN, dy, dy), dx, dx);
            store(entry, min_magnitude(load(entry), square));
            entry += canvas->stride;
            row += 1;
        }
    }
}

void canvas_measure(const struct canvas *canvas, const outline *const outlines[], int count)
{
    const struct canvas c = *canvas; /* a copy, which no store can alias */
    const vec reach = splat(c.reach);
    const vec far = reach * reach;
    FOR_EACH (j, c.box, Y)
        FOR_EACH_VEC (i, c.box) {
            double *entry = canvas_entry(&c, i, j);
            store(entry, choose(less(load(entry), splat(0)), -far, far));
        }
    for (int k = 0; k < count; k++)
        for (size_t s = 0; s < outlines[k]->count; s++)
            approach(&c, &outlines[k]->items[s]);
    FOR_EACH (j, c.box, Y)
        FOR_EACH_VEC (i, c.box) {
            double *entry = canvas_entry(&c, i, j);
            const vec square = vabs(load(entry));
            const mask near = less(square, far);
            store(entry,
                  with_sign(any(near) ? choose(near, vsqrt(square), reach) : reach, load(entry)));
        }
}
