#include "solid/outline.h"

#include <float.h>

bool outline_trace_square(outline *segments, const double *corner, ptrdiff_t stride, ptrdiff_t i,
                          ptrdiff_t j, const double spacing[AXES])
{
    /* Walk anticlockwise round the square, noting where the walk leaves and enters the inside. */
    static const double place[5][AXES] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    const double value[5] = {corner[0], corner[1], corner[stride + 1], corner[stride], corner[0]};
    double crossing[4][AXES];
    int count = 0;
    for (int k = 0; k < 4; k++) {
        if ((value[k] < 0) == (value[k + 1] < 0))
            continue;
        const double t = value[k] / (value[k] - value[k + 1]);
        for (enum axis axis = X; axis < AXES; axis++)
            crossing[count][axis] = place[k][axis] + t * (place[k + 1][axis] - place[k][axis]);
        count++;
    }
    /* Each exit joins an entry.  At a saddle, the value in the middle decides which. */
    const int partner = value[0] + value[1] + value[2] + value[3] < 0 ? 1 : count - 1;
    for (int k = value[0] < 0 ? 0 : 1; k < count; k += 2) {
        const double *from = crossing[k];
        const double *to = crossing[(k + partner) & (count - 1)];
        const struct segment segment = {
            {((double)i + from[X]) * spacing[X], ((double)j + from[Y]) * spacing[Y]},
            {(to[X] - from[X]) * spacing[X], (to[Y] - from[Y]) * spacing[Y]}};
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
static void approach(const struct canvas *canvas, const struct segment *segment)
{
    struct box near;
    for (enum axis axis = X; axis < AXES; axis++) {
        const double middle = segment->start[axis] + segment->run[axis] / 2;
        const double extent = fabs(segment->run[axis]) / 2 + canvas->reach;
        near.low[axis] = (ptrdiff_t)ceil((middle - extent) / canvas->spacing[axis]);
        near.high[axis] = (ptrdiff_t)floor((middle + extent) / canvas->spacing[axis]) + 1;
    }
    near = box_overlap(near, canvas->box);
    near.low[X] -= (near.low[X] - canvas->box.low[X]) % LANES;

    const double run[AXES] = {segment->run[X], segment->run[Y]};
    const double per_square = 1 / (run[X] * run[X] + run[Y] * run[Y] + DBL_MIN);
    const double height = canvas->spacing[Y];
    const ptrdiff_t stride = canvas->stride;
    FOR_EACH_VEC (i, near) {
        const vec x = ramp(i) * canvas->spacing[X] - segment->start[X];
        const vec x_part = x * (run[X] * per_square);
        const double start = segment->start[Y];
        double *entry = canvas_entry(canvas, i, near.low[Y]);
        FOR_EACH (j, near, Y) {
            const vec y = splat((double)j * height - start);
            const vec t = vclamp(x_part + y * (run[Y] * per_square), 0, 1);
            const vec dx = x - t * run[X];
            const vec dy = y - t * run[Y];
            const vec square = dx * dx + (dy * dy + DBL_MIN);
            store(entry, min_magnitude(load(entry), square));
            entry += stride;
        }
    }
}

void canvas_measure(const struct canvas *canvas, const outline *const outlines[], int count)
{
    const struct box box = canvas->box;
    const vec reach = splat(canvas->reach);
    const vec far = reach * reach;
    FOR_EACH (j, box, Y)
        for (double *at = canvas_entry(canvas, box.low[X], j), *end = at + box_size(box, X);
             at < end; at += LANES)
            store(at, choose(less(load(at), splat(0)), -far, far));
    for (int k = 0; k < count; k++)
        for (size_t s = 0; s < outlines[k]->count; s++)
            approach(canvas, &outlines[k]->items[s]);
    FOR_EACH (j, box, Y)
        for (double *at = canvas_entry(canvas, box.low[X], j), *end = at + box_size(box, X);
             at < end; at += LANES) {
            const vec square = vabs(load(at));
            const mask near = less(square, far);
            const vec distance = any(near) ? choose(near, vsqrt(square), reach) : reach;
            store(at, choose(less(load(at), splat(0)), -distance, distance));
        }
}
