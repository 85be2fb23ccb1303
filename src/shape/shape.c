/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "shape/shape.h"

#include "shape/outline.h"

#include <stdlib.h>

enum { LARGEST_FINE_TABLE = 1 << 24 };

/* The outline may cross a square whose corners differ in sign, or are close to zero compared with
 * the variation of the function around them. */
static bool may_be_crossed(const struct samples *samples, ptrdiff_t i, ptrdiff_t j)
{
    const ptrdiff_t *count = samples->lattice.count;
    const struct box corners = {{i, j}, {i + 2, j + 2}};
    const struct box around =
        box_overlap(box_grow(corners, 1, 1), (struct box){{0, 0}, {count[X], count[Y]}});
    const bool inside = samples->coarse[i + j * count[X]] < 0;
    double least = INFINITY;
    double greatest = -INFINITY;
    double nearest = INFINITY;
    FOR_EACH (b, around, Y)
        FOR_EACH (a, around, X) {
            const double value = samples->coarse[a + b * count[X]];
            least = value < least ? value : least;
            greatest = value > greatest ? value : greatest;
            if (box_contains(corners, cell_box(a, b))) {
                if ((value < 0) != inside)
                    return true;
                nearest = fabs(value) < nearest ? fabs(value) : nearest;
            }
        }
    return nearest < 0.4 * (greatest - least);
}

bool samples_choose_squares(struct samples *samples)
{
    const ptrdiff_t *count = samples->lattice.count;
    for (ptrdiff_t j = 0; j + 1 < count[Y]; j++)
        for (ptrdiff_t i = 0; i + 1 < count[X]; i++)
            if (may_be_crossed(samples, i, j) &&
                !LIST_APPEND(&samples->squares, (size_t)(i + j * count[X])))
                return false;
    return true;
}

static bool trace(const struct samples *samples, outline *segments)
{
    const struct lattice *lattice = &samples->lattice;
    const double spacing[AXES] = {lattice->spacing[X] / SUBDIVISIONS,
                                  lattice->spacing[Y] / SUBDIVISIONS};
    for (size_t s = 0; s < samples->squares.count; s++) {
        const ptrdiff_t i = (ptrdiff_t)samples->squares.items[s] % lattice->count[X] * SUBDIVISIONS;
        const ptrdiff_t j = (ptrdiff_t)samples->squares.items[s] / lattice->count[X] * SUBDIVISIONS;
        const double *fine = samples->fine + s * SQUARE_SAMPLES;
        for (ptrdiff_t b = 0; b < SUBDIVISIONS; b++)
            for (ptrdiff_t a = 0; a < SUBDIVISIONS; a++)
                if (!outline_trace_square(segments, fine + a + b * (SUBDIVISIONS + 1),
                                          SUBDIVISIONS + 1, i + a, j + b, spacing))
                    return false;
    }
    return true;
}

static double cell_size(const struct shape *shape)
{
    return fmax(shape->coarse.spacing[X], shape->coarse.spacing[Y]);
}

/* Makes the table, REFINEMENT times finer than the coarse lattice. */
static bool tabulate(struct shape *shape, const struct samples *samples, const outline *segments,
                     ptrdiff_t refinement)
{
    const ptrdiff_t *coarse = samples->lattice.count;
    struct lattice *table = &shape->table;
    *table = samples->lattice;
    for (enum axis axis = X; axis < AXES; axis++) {
        table->count[axis] = (coarse[axis] - 1) * refinement + 1;
        table->spacing[axis] /= (double)refinement;
    }
    const ptrdiff_t width = table->count[X] = round_up(table->count[X], WIDEST);
    free(shape->distance);
    double *distance = shape->distance = aligned_zeros(lattice_size(table), sizeof(double));
    if (!distance)
        return false;

    for (ptrdiff_t j = 0; j < table->count[Y]; j++)
        for (ptrdiff_t i = 0; i < width; i++)
            distance[i + j * width] =
                samples
                    ->coarse[index_min(i / refinement, coarse[X] - 1) + j / refinement * coarse[X]];
    for (size_t s = 0; s < samples->squares.count; s++) {
        const ptrdiff_t square = (ptrdiff_t)samples->squares.items[s];
        double *corner = distance + (square % coarse[X] + square / coarse[X] * width) * refinement;
        const double *fine = samples->fine + s * SQUARE_SAMPLES;
        for (ptrdiff_t b = 0; b <= refinement; b++)
            for (ptrdiff_t a = 0; a <= refinement; a++)
                corner[a + b * width] =
                    fine[(a + b * (SUBDIVISIONS + 1)) * (SUBDIVISIONS / refinement)];
    }
    const struct canvas canvas = {distance,
                                  width,
                                  {{0, 0}, {width, table->count[Y]}},
                                  {table->spacing[X], table->spacing[Y]},
                                  SHAPE_REACH * cell_size(shape)};
    canvas_measure(&canvas, &segments, 1);
    return true;
}

/* The distance at a point given relative to a segment's middle: DEPTH inward, and ALONG it. */
static double distance_near(const struct shape *shape, const struct segment *segment, double depth,
                            double along)
{
    const double length = hypot(segment->run[X], segment->run[Y]);
    const double inward[AXES] = {-segment->run[Y], segment->run[X]};
    struct point point;
    for (enum axis axis = X; axis < AXES; axis++)
        point.at[axis] = shape->table.origin[axis] + segment->start[axis] + segment->run[axis] / 2 +
                         (along * segment->run[axis] + depth * inward[axis]) / length;
    return shape_distance(shape, point);
}

static bool rounds_corners(const struct shape *shape, const outline *segments)
{
    for (size_t s = 0; s < segments->count; s++)
        if (hypot(segments->items[s].run[X], segments->items[s].run[Y]) > 0 &&
            fabs(distance_near(shape, &segments->items[s], 0, 0)) > 0.03 * cell_size(shape))
            return true;
    return false;
}

/* A shape is too thin if most of it is under three cells across, or a stretch with parallel sides
 * is.  Every sharp corner is thin for a while, and does no harm. */
static bool is_too_thin(const struct shape *shape, const outline *segments)
{
    const double h = cell_size(shape);
    double perimeter = 0;
    double thin = 0;
    double parallel = 0;
    for (size_t s = 0; s < segments->count; s++) {
        const struct segment *segment = &segments->items[s];
        const double length = hypot(segment->run[X], segment->run[Y]);
        perimeter += length;
        for (int tenths = 4; length > 0 && tenths < 30; tenths += 5) {
            const double depth = h * tenths / 10;
            if (distance_near(shape, segment, depth, 0) <= 0)
                continue;
            const double taper = distance_near(shape, segment, depth + h / 4, h / 2) -
                                 distance_near(shape, segment, depth + h / 4, -h / 2);
            thin += length;
            parallel += fabs(taper) < 0.15 * h ? length : 0;
            break;
        }
    }
    return thin > 0.7 * perimeter || parallel > 12 * h;
}

/* The table's entry at point (A, B) of the coarse square (I, J), which it cuts into PARTS^2. */
static double table_entry(const struct shape *shape, ptrdiff_t parts, const ptrdiff_t square[AXES],
                          ptrdiff_t a, ptrdiff_t b)
{
    return shape->distance[square[X] * parts + a + (square[Y] * parts + b) * shape->table.count[X]];
}

/* Whether the table departs from a plane within a coarse square, by more than round-off.  Points
 * past the last column of squares count as in it, and the table reaches further than that. */
static bool is_curved(const struct shape *shape, ptrdiff_t parts, const ptrdiff_t square[AXES])
{
    if (square[X] + 2 >= shape->coarse.count[X] || square[Y] + 1 >= shape->coarse.count[Y])
        return true;
    const double first = table_entry(shape, parts, square, 0, 0);
    const double slope[AXES] = {
        (table_entry(shape, parts, square, parts, 0) - first) / (double)parts,
        (table_entry(shape, parts, square, 0, parts) - first) / (double)parts};
    for (ptrdiff_t b = 0; b <= parts; b++)
        for (ptrdiff_t a = 0; a <= parts; a++)
            if (fabs(first + (double)a * slope[X] + (double)b * slope[Y] -
                     table_entry(shape, parts, square, a, b)) > 1e-11 * cell_size(shape))
                return true;
    return false;
}

static bool summarise(struct shape *shape, const index_list *crossed)
{
    const ptrdiff_t *count = shape->coarse.count;
    const ptrdiff_t parts = lround(shape->coarse.spacing[X] / shape->table.spacing[X]);
    size_t curved = 0;
    for (size_t s = 0; s < crossed->count; s++) {
        const ptrdiff_t entry = (ptrdiff_t)crossed->items[s];
        curved += is_curved(shape, parts, (ptrdiff_t[]){entry % count[X], entry / count[X]});
    }
    if (4 * curved >= crossed->count)
        return true;
    shape->summary = aligned_zeros(lattice_size(&shape->coarse), sizeof(double));
    for (ptrdiff_t j = 0; shape->summary && j < count[Y]; j++)
        for (ptrdiff_t i = 0; i < count[X]; i++) {
            const ptrdiff_t square[AXES] = {i, j};
            shape->summary[i + j * count[X]] = with_last_bit(
                table_entry(shape, parts, square, 0, 0), is_curved(shape, parts, square));
        }
    return shape->summary != NULL;
}

static void find_middle(struct shape *shape, const outline *segments)
{
    struct point middle;
    for (enum axis axis = X; axis < AXES; axis++) {
        const struct lattice *coarse = &shape->coarse;
        shape->half[axis] = coarse->spacing[axis] * (double)(coarse->count[axis] - 1) / 2;
        middle.at[axis] = shape->middle[axis] = coarse->origin[axis] + shape->half[axis];
    }
    shape->depth = shape_distance(shape, middle) < 0 ? INFINITY : 0;
    for (size_t s = 0; s < segments->count; s++) {
        const double *start = segments->items[s].start;
        shape->depth =
            fmin(shape->depth, hypot(start[X] - shape->half[X], start[Y] - shape->half[Y]));
    }
}

bool shape_create(struct shape *shape, const struct samples *samples)
{
    outline segments = {0};
    shape->coarse = samples->lattice;
    bool made = trace(samples, &segments) && tabulate(shape, samples, &segments, SUBDIVISIONS / 2);
    if (made && 4 * lattice_size(&shape->table) <= LARGEST_FINE_TABLE &&
        rounds_corners(shape, &segments))
        made = tabulate(shape, samples, &segments, SUBDIVISIONS);
    if (made) {
        shape->too_thin = is_too_thin(shape, &segments);
        find_middle(shape, &segments);
    }
    free(segments.items);
    return made && summarise(shape, &samples->squares);
}

void shape_free(struct shape *shape)
{
    free(shape->distance);
    free(shape->summary);
    shape->distance = shape->summary = NULL;
}
