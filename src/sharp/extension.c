/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The extension P of a field from a solid's cells to its ghosts, and the transpose of P. */

#include "sharp/body.h"
#include "solid/ghosts.h"

enum { ROW_VECS = WIDEST / LANES };

/* The weights in a vec of a fit's columns.  In row b they are kernel(b) (one + b (b + b bb)). */
struct columns {
    vec one, b, bb;
};

INLINE struct columns columns_of(const struct fit *fit, const double *p, enum degree degree,
                                 ptrdiff_t first)
{
    const ptrdiff_t from = first + fit->shift[X] - FIT_RADIUS;
    const vec a = ramp(from);
    const vec kernel = load(fit_kernel(from));
    if (degree == LINEAR)
        return (struct columns){kernel * plus_product(p[0], p[1], a), kernel * p[2], splat(0)};
    return (struct columns){kernel * plus_product(p[0], a, plus_product(p[1], p[3], a)),
                            kernel * plus_product(p[2], p[4], a), kernel * p[5]};
}

INLINE vec row_weights(const struct columns *c, enum degree degree, ptrdiff_t b)
{
    const double place = (double)b;
    return *fit_kernel(b) *
           plus_product(c->one, place, degree == LINEAR ? c->b : plus_product(c->b, place, c->bb));
}

/* The sum over a ghost's cells of a FIELD times the weights of the POLYNOMIAL. */
INLINE struct point gather(const struct ghost *ghost, const double *polynomial, enum degree degree,
                           ptrdiff_t stride, double *const field[AXES])
{
    const struct fit *fit = &ghost->fit;
    vec sum[AXES] = {splat(0), splat(0)};
    UNROLL
    for (ptrdiff_t first = 0; first < WIDEST; first += LANES) {
        const struct columns columns = columns_of(fit, polynomial, degree, first);
        UNROLL
        for (ptrdiff_t row = 0; row < FIT_WIDTH; row++) {
            if (!fit->rows[row])
                continue;
            const ptrdiff_t b = row + fit->shift[Y] - FIT_RADIUS;
            const ptrdiff_t at = ghost->at + first + fit->shift[X] - FIT_RADIUS + b * stride;
            const vec weights = row_weights(&columns, degree, b);
            const mask used = mask_of(fit->rows[row] >> first);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                sum[c] = add_product(used, sum[c], weights, load(field[c] + at));
        }
    }
    UNROLL
    for (int round = 0; round < DOUBLINGS; round++) { /* as lane_sums does */
        vec even;
        vec odd;
        deal(round, sum[X], sum[Y], &even, &odd);
        sum[X] = sum[Y] = even + odd;
    }
    return (struct point){{sum[X][0], sum[X][1]}};
}

/* Its transpose: adds a VALUE times those weights. */
INLINE void scatter(const struct ghost *ghost, const double *polynomial, enum degree degree,
                    ptrdiff_t stride, struct point value, double *const field[AXES])
{
    const struct fit *fit = &ghost->fit;
    UNROLL
    for (ptrdiff_t first = 0; first < WIDEST; first += LANES) {
        const struct columns columns = columns_of(fit, polynomial, degree, first);
        UNROLL
        for (ptrdiff_t row = 0; row < FIT_WIDTH; row++) {
            if (!fit->rows[row])
                continue;
            const ptrdiff_t b = row + fit->shift[Y] - FIT_RADIUS;
            const ptrdiff_t at = ghost->at + first + fit->shift[X] - FIT_RADIUS + b * stride;
            const vec weights = row_weights(&columns, degree, b);
            const mask used = mask_of(fit->rows[row] >> first);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(field[c] + at,
                      add_product(used, load(field[c] + at), weights, splat(value.at[c])));
        }
    }
}

INLINE struct point ghost_value(const struct body *body, const struct ghost *ghost,
                                enum degree degree, double *const field[AXES])
{
    const ptrdiff_t stride = body->window.stride;
    const struct point value = degree == LINEAR
                                   ? gather(ghost, ghost->fit.linear, LINEAR, stride, field)
                                   : gather(ghost, ghost->fit.quadratic, QUADRATIC, stride, field);
    if (!ghost->fit.in_line)
        return value;
    const struct point turned = gather(ghost, ghost->fit.turn, LINEAR, stride, field);
    return (struct point){{value.at[X] - turned.at[Y], value.at[Y] + turned.at[X]}};
}

/* The values are not stored in the field at once, since the next ghost's loads would have to wait
 * for that. */
static void fit_ghosts(const struct body *body, int layer, double *const field[AXES])
{
    double *const copy[AXES] = {field[X], field[Y]};
    struct ghost *ghost = body->ghosts[layer].items;
    for (size_t left = body->ghosts[layer].count; left > 0; left--, ghost++)
        ghost->value = ghost_value(body, ghost, QUADRATIC, copy);
}

/* The same for the map, after the ghosts are listed.  Where that bends too sharply for the grid, as
 * in a crushed corner, a parabola turns back on itself and the solid would sprout a folded part. So
 * a fit that strays far from the plane is drawn toward it, for all that is extended later too. */
static void fit_map(const struct body *body, int layer, double *const xi[AXES])
{
    static const double most_cells[GHOST_LAYERS] = {0.2, 0.55};
    const double most = most_cells[layer] * grid_coarsest(body->solid->grid);
    double *const copy[AXES] = {xi[X], xi[Y]};
    struct ghost *ghost = body->ghosts[layer].items;
    for (size_t left = body->ghosts[layer].count; left > 0; left--, ghost++) {
        const struct point curved = ghost->value = ghost_value(body, ghost, QUADRATIC, copy);
        const struct point plane = ghost_value(body, ghost, LINEAR, copy);
        const double bend[AXES] = {curved.at[X] - plane.at[X], curved.at[Y] - plane.at[Y]};
        const double square = bend[X] * bend[X] + bend[Y] * bend[Y];
        if (!(square > most * most))
            continue;
        const double kept = most * most / square;
        for (enum axis c = X; c < AXES; c++)
            ghost->value.at[c] = plane.at[c] + kept * bend[c];
        for (int k = 0; k < QUADRATIC_TERMS; k++)
            ghost->fit.quadratic[k] = kept * ghost->fit.quadratic[k] +
                                      (k < LINEAR_TERMS ? (1 - kept) * ghost->fit.linear[k] : 0);
    }
}

static void scatter_back(const struct body *body, const struct ghost *ghost,
                         double *const force[AXES])
{
    const ptrdiff_t stride = body->window.stride;
    const struct point own = {{force[X][ghost->at], force[Y][ghost->at]}};
    if (own.at[X] == 0 && own.at[Y] == 0)
        return;
    scatter(ghost, ghost->fit.quadratic, QUADRATIC, stride, own, force);
    if (ghost->fit.in_line)
        scatter(ghost, ghost->fit.turn, LINEAR, stride, (struct point){{own.at[Y], -own.at[X]}},
                force);
    force[X][ghost->at] = force[Y][ghost->at] = 0;
}

/* The first value beyond a side is last a[0] + before a[-1] + offset. */
struct continuation {
    double last, before, offset;
};

static struct continuation continuation_of(const struct line_stop *end, enum quantity quantity,
                                           enum axis c)
{
    const bool normal = c == side_axis(end->side);
    const enum hold hold = quantity == DISPLACEMENT ? LOOSE : end->grip.hold;
    if (hold == GRIPPED || (hold == SLIDING && normal)) {
        const double wall = quantity == POSITION          ? end->grip.wall.at[c]
                            : quantity == SHIFT || normal ? 0
                                                          : end->sliding;
        return (struct continuation){-1, 0, 2 * wall};
    }
    return hold == SLIDING ? (struct continuation){1, 0, 0} : (struct continuation){2, -1, 0};
}

void body_wrap(const struct body *body, enum quantity quantity, double *const field[AXES])
{
    const struct solid *solid = body->solid;
    for (enum axis axis = X; axis < AXES; axis++)
        for (enum axis c = X; c < AXES && solid->spans[axis]; c++)
            window_wrap(&body->window, axis,
                        quantity == POSITION && c == axis ? grid_length(solid->grid, axis) : 0,
                        field[c]);
}

static void unwrap(const struct body *body, double *const force[AXES])
{
    for (enum axis axis = X; axis < AXES; axis++)
        for (enum axis c = X; c < AXES && body->solid->spans[axis]; c++)
            window_unwrap(&body->window, axis, force[c]);
}

void body_extend(const struct body *body, enum quantity quantity, int layers,
                 double *const field[AXES])
{
    if (layers > 0) {
        body_wrap(body, quantity, field);
        for (int layer = 0; layer < layers; layer++)
            if (quantity == POSITION)
                fit_map(body, layer, field);
            else
                fit_ghosts(body, layer, field);
        for (int layer = 0; layer < layers; layer++)
            for (size_t k = 0; k < body->ghosts[layer].count; k++) {
                const struct ghost *ghost = &body->ghosts[layer].items[k];
                for (enum axis c = X; c < AXES; c++)
                    field[c][ghost->at] = ghost->value.at[c];
            }
        body_wrap(body, quantity, field);
    }
    for (size_t k = 0; k < body->ends.count; k++) {
        const struct line_stop *end = &body->ends.items[k];
        for (enum axis c = X; c < AXES; c++) {
            const struct continuation rule = continuation_of(end, quantity, c);
            double *a = field[c] + end->at;
            a[end->out] = rule.last * a[0] + (rule.before == 0 ? 0 : rule.before * a[-end->out]) +
                          rule.offset;
            a[2 * end->out] = 2 * a[end->out] - a[0];
        }
    }
}

void body_scatter_back(const struct body *body, enum quantity quantity, double *const force[AXES])
{
    for (size_t k = body->ends.count; k-- > 0;) {
        const struct line_stop *end = &body->ends.items[k];
        for (enum axis c = X; c < AXES; c++) {
            const struct continuation rule = continuation_of(end, quantity, c);
            double *f = force[c] + end->at;
            f[0] += rule.last * f[end->out];
            f[-end->out] += rule.before * f[end->out];
            f[end->out] = 0;
        }
    }
    unwrap(body, force);
    /* Ghosts that are far apart take turns, so that none waits for the stores of the last. */
    for (int layer = 0; layer < GHOST_LAYERS; layer++) {
        const size_t count = body->ghosts[layer].count;
        for (size_t first = 0, apart = count / 3 + 1; first < apart; first++)
            for (size_t k = first; k < count; k += apart)
                scatter_back(body, &body->ghosts[layer].items[k], force);
    }
    unwrap(body, force);
}
