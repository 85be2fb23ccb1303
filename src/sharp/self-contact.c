/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The contact of a solid with itself.
 *
 * One window has room for only one map, so two parts of a solid must stay far enough apart for each
 * to keep its own ghosts.  Points of the surface that face each other therefore repel along the
 * line that joins them, from five cells apart, or from half their distance at rest if that is less.
 */

#include "sharp/body.h"

static const double RANGE = 5; /* in cells */

struct surface {
    vec distance;
    struct vec2 normal;
};

/* From the level PHI and its gradient, which is one-sided where the level ends. */
INLINE struct surface surface_near(const struct grid *grid, const double *phi, ptrdiff_t stride)
{
    const vec far = splat(band_width(grid));
    struct surface s;
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        const ptrdiff_t step = axis_step(axis, stride);
        const mask low = less(vabs(load(phi - step)), far);
        const mask high = less(vabs(load(phi + step)), far);
        s.normal.at[axis] =
            (choose(high, load(phi + step), load(phi)) - choose(low, load(phi - step), load(phi))) *
            choose(low & high, splat(0.5 / grid->spacing[axis]), splat(1 / grid->spacing[axis]));
    }
    const vec inverse =
        1 /
        vsqrt(vmax(s.normal.at[X] * s.normal.at[X] + s.normal.at[Y] * s.normal.at[Y], splat(0.04)));
    return (struct surface){load(phi) * inverse,
                            {{s.normal.at[X] * inverse, s.normal.at[Y] * inverse}}};
}

/* Adds a FORCE at the OFFSET, in cells, from the cell with index AT. */
INLINE void deposit(const struct body *body, ptrdiff_t at, struct point offset, struct point force)
{
    const ptrdiff_t stride = body->window.stride;
    const double whole[AXES] = {floor(offset.at[X]), floor(offset.at[Y])};
    const double x = offset.at[X] - whole[X];
    const double y = offset.at[Y] - whole[Y];
    const double weights[] = {(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y};
    for (ptrdiff_t k = 0; k < 4; k++) {
        const ptrdiff_t corner =
            at + (ptrdiff_t)whole[X] + k % 2 + ((ptrdiff_t)whole[Y] + k / 2) * stride;
        const ptrdiff_t to = set_has(body->known, corner) ? corner : at;
        for (enum axis c = X; c < AXES; c++)
            body->force[c][to] += weights[k] * force.at[c];
    }
}

/* Whether a solid cell in front of a GHOST has come much nearer to it than it was at rest. */
static bool faces_stranger(const struct body *body, const struct ghost *ghost)
{
    const struct window *window = &body->window;
    const double *spacing = body->solid->grid->spacing;
    const ptrdiff_t first[AXES] = {-4 * ghost->fit.shift[X] - 2, -4 * ghost->fit.shift[Y] - 2};
    for (ptrdiff_t b = first[Y]; b < first[Y] + 5; b++)
        for (uint64_t rest = set_bits(body->inside, ghost->at + first[X] + b * window->stride, 5);
             rest; rest &= rest - 1) {
            const ptrdiff_t a = first[X] + __builtin_ctzll(rest);
            const ptrdiff_t at = ghost->at + a + b * window->stride;
            const double now[AXES] = {(double)a * spacing[X], (double)b * spacing[Y]};
            const double rest_at[AXES] = {window->xi[X][at] - window->xi[X][ghost->at],
                                          window->xi[Y][at] - window->xi[Y][ghost->at]};
            if (rest_at[X] * rest_at[X] + rest_at[Y] * rest_at[Y] >
                2.25 * (now[X] * now[X] + now[Y] * now[Y]))
                return true;
        }
    return false;
}

/* Lists a point for each cell within one of the surface, row by row.  False if memory is short. */
static bool list_points(struct body *body)
{
    const struct grid *grid = body->solid->grid;
    const struct window *window = &body->window;
    const double h = grid_coarsest(grid);
    body->points.count = 0;
    FOR_EACH_OCCUPIED (cursor, body->near, window, window->box) {
        const struct surface s = surface_near(grid, window->phi + cursor.at, window->stride);
        const vec length = (1 - vabs(s.distance) / h) * (grid_cell_area(grid) / h);
        for (unsigned lanes = lane_bits(cursor.lanes & less(splat(0), length)); lanes;) {
            const ptrdiff_t k = pop_lane(&lanes);
            struct surface_point point = {
                .at = cursor.at + k, .row = cursor.j, .length = length[k]};
            for (enum axis c = X; c < AXES; c++) {
                point.normal.at[c] = s.normal.at[c][k];
                point.offset.at[c] = -s.distance[k] * s.normal.at[c][k];
                point.place.at[c] =
                    grid_point(grid, cursor.i + k, cursor.j).at[c] + point.offset.at[c];
                point.xi.at[c] = window->xi[c][point.at];
            }
            if (!LIST_APPEND(&body->points, point))
                return false;
        }
    }
    return true;
}

/* Adds the push of the point B on the point A. */
static void repel(struct body *body, const struct surface_point *a, const struct surface_point *b)
{
    const struct grid *grid = body->solid->grid;
    const double h = grid_coarsest(grid);
    const double apart[AXES] = {b->place.at[X] - a->place.at[X], b->place.at[Y] - a->place.at[Y]};
    const double square = apart[X] * apart[X] + apart[Y] * apart[Y];
    const double ahead = a->normal.at[X] * apart[X] + a->normal.at[Y] * apart[Y];
    const double behind = b->normal.at[X] * apart[X] + b->normal.at[Y] * apart[Y];
    if (!(square < RANGE * RANGE * h * h && ahead > 0 && behind < 0))
        return;
    const double distance = sqrt(square);
    const double range =
        fmin(RANGE * h, hypot(b->xi.at[X] - a->xi.at[X], b->xi.at[Y] - a->xi.at[Y]) / 2);
    const double closeness = 1 - distance / range;
    if (!(closeness > 0))
        return;
    const double push = body->solid->modulus * closeness * closeness * (-ahead * behind / square) *
                        a->length * b->length / (h * grid_cell_area(grid));
    body->contact_energy += grid_cell_area(grid) * push * closeness * range / 6;
    struct point offset;
    struct point force;
    for (enum axis c = X; c < AXES; c++) {
        offset.at[c] = clamp(
            (a->offset.at[c] - grid_finest(grid) * apart[c] / distance) / grid->spacing[c], -3, 3);
        force.at[c] = -push * apart[c] / distance;
    }
    deposit(body, a->at, offset, force);
}

bool body_add_self_contact(struct body *body)
{
    const struct grid *grid = body->solid->grid;
    bool near = false;
    for (size_t k = 0; k < body->ghosts[0].count && !near; k++)
        near = faces_stranger(body, &body->ghosts[0].items[k]);
    if (!near)
        return true;
    if (!list_points(body))
        return false;
    const ptrdiff_t rows = lround((RANGE + 2) * grid_coarsest(grid) / grid->spacing[Y]);
    const struct surface_point *end = body->points.items + body->points.count;
    for (const struct surface_point *a = body->points.items, *first = a; a < end; a++) {
        while (first->row < a->row - rows)
            first++;
        for (const struct surface_point *b = first;
             set_has(body->core, a->at) && b < end && b->row <= a->row + rows; b++)
            repel(body, a, b);
    }
    return true;
}
