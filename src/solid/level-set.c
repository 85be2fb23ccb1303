/* The level set, rebuilt from the reference map at every step.
 *
 * Near the old surface, phi is set to the shape's distance at xi.  The zero contour of that is the
 * new surface, and phi then becomes the exact distance from it throughout the band. */

#include "solid/solid.h"

#include <float.h>

static bool borders_solid(const double *phi, ptrdiff_t stride)
{
    for (ptrdiff_t j = -1; j <= 1; j++)
        for (ptrdiff_t i = -1; i <= 1; i++)
            if (phi[i + j * stride] < 0)
                return true;
    return false;
}

/* Look-ups in the shape's table miss the cache, so many are started before any is finished. */
struct lookups {
    size_t count;
    struct lookup {
        struct square square;
        const double *old;
        double *phi;
    } pending[64 + LANES];
};

static void finish_lookups(const struct solid *solid, struct lookups *lookups)
{
    for (size_t k = 0; k < lookups->count; k++) {
        const struct lookup *lookup = &lookups->pending[k];
        const double level = bilinear(solid->shape.distance, lookup->square);
        /* A solid spreads only to cells beside it, so that no error in the extended map can make
         * an island. */
        const bool stray = level * *lookup->old <= 0 && level < 0 &&
                           !borders_solid(lookup->old, solid->now.window.stride);
        *lookup->phi = stray ? -level : level;
    }
    lookups->count = 0;
}

void solid_find_surface(const struct solid *solid, struct box rows)
{
    const struct window *now = &solid->now.window;
    const struct window *next = &solid->next.window;
    const struct lattice table = solid->shape.table;
    const double near = 2 * grid_coarsest(solid->grid);
    const struct box box = box_overlap(box_overlap(rows, box_reach(solid->grid, now->inside, near)),
                                       box_overlap(now->core, next->core));
    struct lookups lookups;
    lookups.count = 0;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const double *old = now->phi + window_index(now, i, j);
            if (!any(less(load(old), splat(band_width(solid->grid)))))
                continue;
            const ptrdiff_t at = window_index(next, i, j);
            const mask within = before(i, box.high[X]);
            store(next->phi + at, choose(within, load(old), load(next->phi + at)));
            unsigned lanes = lane_bits(less(vabs(load(old)), splat(near)) & within &
                                       is_finite(load(next->xi[X] + at)));
            while (lanes) {
                const ptrdiff_t k = pop_lane(&lanes);
                const struct point xi = {{next->xi[X][at + k], next->xi[Y][at + k]}};
                const struct square square = lattice_square(&table, solid_fold(solid, xi));
                prefetch(solid->shape.distance + square.entry);
                prefetch(solid->shape.distance + square.entry + square.stride);
                lookups.pending[lookups.count++] =
                    (struct lookup){square, old + k, next->phi + at + k};
            }
            if (lookups.count + LANES > LENGTH(lookups.pending))
                finish_lookups(solid, &lookups);
        }
    finish_lookups(solid, &lookups);
}

/* A square between four cell centres, within which the map is taken as bilinear. */
struct patch {
    const struct solid *solid;
    ptrdiff_t entry;
    double corner[AXES];
    double steepness; /* of the level, roughly */
};

/* How far a POINT is outside the surface, roughly; NaN where the map is not known. */
static double height_at(const struct patch *patch, const double point[AXES])
{
    const struct solid *solid = patch->solid;
    const struct window *window = &solid->next.window;
    const struct square square = {patch->entry,
                                  window->stride,
                                  {(point[X] - patch->corner[X]) / solid->grid->spacing[X],
                                   (point[Y] - patch->corner[Y]) / solid->grid->spacing[Y]}};
    const struct point xi = {{bilinear(window->xi[X], square), bilinear(window->xi[Y], square)}};
    return isfinite(xi.at[X] + xi.at[Y])
               ? shape_distance(&solid->shape, solid_fold(solid, xi)) / patch->steepness
               : NAN;
}

/* Moves a POINT toward the surface along the unit vector OUTWARD, by less than a cell. */
static void settle(const struct patch *patch, double point[AXES], const double outward[AXES])
{
    const double most = grid_finest(patch->solid->grid) / 4;
    for (int k = 0; k < 3; k++) {
        const double height = height_at(patch, point);
        for (enum axis axis = X; axis < AXES && isfinite(height); axis++)
            point[axis] -= clamp(height, -most, most) * outward[axis];
    }
}

/* A straight segment cuts corners and tight curves.  If the last of SEGMENTS strays from the
 * surface, this replaces it by two whose ends lie on it.  False if memory is short. */
static bool bend_last(const struct patch *patch, outline *segments)
{
    const struct segment chord = segments->items[segments->count - 1];
    double ends[3][AXES];
    for (int k = 0; k < 3; k++)
        for (enum axis axis = X; axis < AXES; axis++)
            ends[k][axis] = chord.start[axis] + 0.5 * k * chord.run[axis];
    if (!(fabs(height_at(patch, ends[1])) > 0.02 * grid_finest(patch->solid->grid)))
        return true;
    const double length = hypot(chord.run[X], chord.run[Y]) + DBL_MIN;
    const double outward[AXES] = {chord.run[Y] / length, -chord.run[X] / length};
    for (int k = 0; k < 3; k++)
        settle(patch, ends[k], outward);
    segments->count--;
    for (int k = 0; k < 2; k++)
        if (!LIST_APPEND(segments, (struct segment){
                                       {ends[k][X], ends[k][Y]},
                                       {ends[k + 1][X] - ends[k][X], ends[k + 1][Y] - ends[k][Y]}}))
            return false;
    return true;
}

static bool trace_square(const struct solid *solid, ptrdiff_t i, ptrdiff_t j, outline *segments)
{
    const struct window *window = &solid->next.window;
    const double *spacing = solid->grid->spacing;
    const ptrdiff_t at = window_index(window, i, j);
    const size_t known = segments->count;
    if (!outline_trace_square(segments, window->phi + at, window->stride, i, j, spacing))
        return false;
    if (segments->count != known + 1 ||
        !box_contains(window->core, (struct box){{i, j}, {i + 2, j + 2}}))
        return true;
    /* Area is conserved, so the level is as much steeper as the surface is stretched. */
    const struct segment *chord = &segments->items[known];
    double stretched = 0;
    for (enum axis c = X; c < AXES; c++) {
        const double *xi = window->xi[c] + at;
        const double rising = xi[window->stride + 1] - xi[0];
        const double falling = xi[1] - xi[window->stride];
        const double change = (rising + falling) * chord->run[X] / (2 * spacing[X]) +
                              (rising - falling) * chord->run[Y] / (2 * spacing[Y]);
        stretched += change * change;
    }
    const double square = chord->run[X] * chord->run[X] + chord->run[Y] * chord->run[Y];
    const struct patch patch = {
        solid, at, {(double)i * spacing[X], (double)j * spacing[Y]}, sqrt(square / stretched)};
    return bend_last(&patch, segments);
}

/* Traces the surface through the squares above this thread's cells, and finds its part of the box
 * around the solid and of the Euler number, by Gray's (1971) count of 2 x 2 patterns. */
static void survey(const struct solid *solid, const struct crew *crew)
{
    const struct window *window = &solid->next.window;
    struct hand *hand = &crew->hands[crew->rank];
    const struct box core = window->core;
    struct box box = crew_share(crew, window->box);
    box.high[X]--;
    box.high[Y] = index_min(box.high[Y], window->box.high[Y] - 1);
    hand->segments.count = 0;
    hand->inside = NO_BOX;
    hand->euler = 0;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const double *phi = window->phi + window_index(window, i, j);
            const unsigned a = lane_bits(less(load(phi), splat(0)));
            const unsigned b = lane_bits(less(load(phi + 1), splat(0)));
            const unsigned c = lane_bits(less(load(phi + window->stride + 1), splat(0)));
            const unsigned d = lane_bits(less(load(phi + window->stride), splat(0)));
            if (!(a | b | c | d))
                continue;
            const unsigned own =
                a & lane_bits(before(i, core.high[X])) & ~lane_bits(before(i, core.low[X]));
            if (own && j >= core.low[Y] && j < core.high[Y])
                hand->inside =
                    box_hull(hand->inside, (struct box){{i + __builtin_ctz(own), j},
                                                        {i + 32 - __builtin_clz(own), j + 1}});
            unsigned lanes = (a | b | c | d) & ~(a & b & c & d) & lane_bits(before(i, box.high[X]));
            while (lanes) {
                static const signed char gray[16] = {0, 1, 1,  0,  1, -2, 0,  -1,
                                                     1, 0, -2, -1, 0, -1, -1, 0};
                const ptrdiff_t k = pop_lane(&lanes);
                hand->euler +=
                    gray[(a >> k & 1) | (b >> k & 1) << 1 | (c >> k & 1) << 2 | (d >> k & 1) << 3];
                if (!trace_square(solid, i + k, j, &hand->segments))
                    hand->fault.kind = NO_MEMORY;
            }
        }
}

static void fill_phi(const struct solid *solid, const struct crew *crew)
{
    crew_wait(crew);
    if (!window_has_ghosts(&solid->next.window))
        return;
    if (crew->rank == 0)
        window_fill_phi(&solid->next.window, solid->spans);
    crew_wait(crew);
}

/* Surveys the new solid, and returns its Euler number. */
static ptrdiff_t survey_together(struct solid *solid, const struct crew *crew)
{
    fill_phi(solid, crew);
    survey(solid, crew);
    crew_wait(crew);
    struct box inside = NO_BOX;
    ptrdiff_t euler = 0;
    for (int rank = 0; rank < crew->size; rank++) {
        inside = box_hull(inside, crew->hands[rank].inside);
        euler += crew->hands[rank].euler;
    }
    if (crew->rank == 0) {
        solid->next.window.inside = inside;
        solid->next.window.euler = euler;
    }
    return euler;
}

struct fault solid_find_distances(struct solid *solid, const struct crew *crew)
{
    const struct grid *grid = solid->grid;
    const struct window *window = &solid->next.window;
    /* A piece cannot come loose without changing the Euler number, which is rare. */
    if (survey_together(solid, crew) != solid->now.window.euler || solid->pieces == 0) {
        crew_wait(crew);
        if (crew->rank == 0 && crew->hands[0].fault.kind == NO_FAULT)
            crew->hands[0].fault = solid_mend(solid);
        survey_together(solid, crew);
    }

    const outline *outlines[MOST_THREADS];
    for (int rank = 0; rank < crew->size; rank++) {
        if (crew->hands[rank].fault.kind != NO_FAULT)
            return crew->hands[rank].fault;
        outlines[rank] = &crew->hands[rank].segments;
    }
    const struct box rows = crew_share(crew, window->box);
    const struct canvas canvas = {window->phi + window_index(window, rows.low[X], rows.low[Y]),
                                  window->stride,
                                  rows,
                                  {grid->spacing[X], grid->spacing[Y]},
                                  band_width(grid)};
    canvas_measure(&canvas, outlines, crew->size);
    crew_wait(crew);
    for (enum axis axis = X; axis < AXES && crew->rank == 0; axis++)
        if (solid->spans[axis])
            window_wrap(window, axis, 0, window->phi);
    return box_is_empty(window->inside)
               ? (struct fault){VANISHED, solid->number,
                                grid_point(grid, solid->now.window.inside.low[X],
                                           solid->now.window.inside.low[Y])}
               : (struct fault){.kind = NO_FAULT};
}
