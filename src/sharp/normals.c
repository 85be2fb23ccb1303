/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The normal of a shape, carried smoothly inward.
 *
 * It is kept as the doubled angle, so the two faces of a plate agree and its middle has their
 * normal. It fades to nothing at a corner and deep inside. */

#include "sharp/body.h"

#include <stdlib.h>

static const double FAINT = 1e-3; /* a weight that stands for no direction */

static void spread_segment(const struct body *body, const struct segment *segment, double *weights)
{
    const struct lattice *lattice = &body->solid->shape.coarse;
    const double h = grid_coarsest(body->solid->grid);
    const double *run = segment->run;
    const double length = hypot(run[X], run[Y]);
    if (length == 0)
        return;
    const double doubled[AXES] = {(run[Y] * run[Y] - run[X] * run[X]) / (length * length),
                                  -2 * run[X] * run[Y] / (length * length)};
    double middle[AXES];
    struct box box;
    for (enum axis axis = X; axis < AXES; axis++) {
        middle[axis] = segment->start[axis] + run[axis] / 2;
        box.low[axis] =
            index_max(lround((middle[axis] - NORMAL_REACH * h) / lattice->spacing[axis]), 0);
        box.high[axis] =
            index_min(lround((middle[axis] + NORMAL_REACH * h) / lattice->spacing[axis]) + 1,
                      lattice->count[axis]);
    }
    FOR_EACH (j, box, Y)
        FOR_EACH (i, box, X) {
            const double x = ((double)i * lattice->spacing[X] - middle[X]) / h;
            const double y = ((double)j * lattice->spacing[Y] - middle[Y]) / h;
            const double square = x * x + y * y;
            const double root = square < NORMAL_REACH * NORMAL_REACH
                                    ? (1 - square / (NORMAL_REACH * NORMAL_REACH)) / (1 + square)
                                    : 0;
            const ptrdiff_t at = i + j * lattice->count[X];
            weights[at] += length / h * root * root;
            for (enum axis c = X; c < AXES; c++)
                body->normals[c][at] += length / h * root * root * doubled[c];
        }
}

static bool trace(const struct shape *shape, double *distances, outline *segments)
{
    const struct lattice *lattice = &shape->coarse;
    for (size_t entry = 0; entry < lattice_size(lattice); entry++)
        distances[entry] = shape_distance(shape, lattice_point(lattice, entry));
    for (ptrdiff_t j = 0; j + 1 < lattice->count[Y]; j++)
        for (ptrdiff_t i = 0; i + 1 < lattice->count[X]; i++)
            if (!outline_trace_square(segments, distances + i + j * lattice->count[X],
                                      lattice->count[X], i, j, lattice->spacing))
                return false;
    return true;
}

bool body_find_normals(struct body *body)
{
    const size_t size = lattice_size(&body->solid->shape.coarse);
    outline segments = {0};
    double *work = calloc(size, sizeof *work);
    for (enum axis c = X; c < AXES; c++)
        body->normals[c] = aligned_zeros(size, sizeof(double));
    const bool made =
        work && body->normals[X] && body->normals[Y] && trace(&body->solid->shape, work, &segments);
    if (made) {
        memset(work, 0, size * sizeof *work);
        for (size_t k = 0; k < segments.count; k++)
            spread_segment(body, &segments.items[k], work);
        for (size_t entry = 0; entry < size; entry++)
            for (enum axis c = X; c < AXES; c++)
                body->normals[c][entry] /= hypot(work[entry], FAINT);
    }
    free(work);
    free(segments.items);
    return made;
}
