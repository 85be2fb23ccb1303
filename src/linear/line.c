/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/line.h"

#include "grid/memory.h"

#include <stdlib.h>

static const double VANISHED_POWER = 1e-18;

static struct line_end describe_end(enum location location, enum condition condition,
                                    ptrdiff_t point, ptrdiff_t opposite, ptrdiff_t inward)
{
    if (condition == WRAPPED)
        return (struct line_end){point, point - inward, opposite, 1, 1};
    const double sign = condition == NEUMANN ? 1 : -1;
    return location == CELLS
               ? (struct line_end){point, point - inward, point, sign, 1}
               : (struct line_end){point, point - inward, point + inward, sign, (1 + sign) / 4};
}

bool line_create(struct line *line, enum location location, enum condition low, enum condition high,
                 ptrdiff_t n)
{
    const ptrdiff_t points = line->points = point_count(location, low, n);
    line->ends[0] = describe_end(location, low, 0, points - 1, 1);
    line->ends[1] = describe_end(location, high, points - 1, 0, -1);
    for (int end = 0; end < 2; end++)
        line->decay[end] = aligned_zeros((size_t)round_up(points, LANES), sizeof(double));
    return line->decay[0] && line->decay[1];
}

void line_free(struct line *line)
{
    for (int end = 0; end < 2; end++)
        free(line->decay[end]);
}

/* At point I, the solution of T x = 0 that is 1 at the ghost of an END and decays from there. */
static double decay_at(const struct line *line, int end, ptrdiff_t i)
{
    return pow(line->root, (double)labs(i - line->ends[end].ghost));
}

void line_factor(struct line *line, struct line_stencil own, struct line_stencil beside)
{
    line->own = own;
    line->beside = beside;
    const double mean_root = (sqrt(own.level) + sqrt(own.level + 4 * own.curvature)) / 2;
    line->scale = 1 / (mean_root * mean_root);
    line->root = own.curvature * line->scale;

    double power = line->root;
    line->depth = 0;
    for (ptrdiff_t i = 0; i < line->points; i++) {
        line->decay[0][i] = line->decay[1][line->points - 1 - i] = power;
        line->depth += power != 0;
        power = fabs(power) < VANISHED_POWER ? 0 : power * line->root;
    }

    double error[2][2]; /* in the ghost of each end, of each decay */
    for (int at = 0; at < 2; at++)
        for (int of = 0; of < 2; of++) {
            const struct line_end end = line->ends[at];
            error[at][of] =
                decay_at(line, of, end.ghost) - end.sign * decay_at(line, of, end.image);
        }
    const double determinant = error[0][0] * error[1][1] - error[0][1] * error[1][0];
    for (int end = 0; end < 2; end++) {
        line->response[end][end] = -error[1 - end][1 - end] / determinant;
        line->response[end][1 - end] = error[end][1 - end] / determinant;
    }
}

void line_fill_ghosts(const struct line *line, double *row)
{
    for (const struct line_end *end = line->ends; end < line->ends + 2; end++)
        row[end->ghost] = end->sign * row[end->image];
}

void line_open(const struct line *line, double *row)
{
    for (const struct line_end *end = line->ends; end < line->ends + 2; end++)
        if (end->share < 1)
            row[end->point] = end->share > 0 ? row[end->point] / end->share : 0;
    line_fill_ghosts(line, row);
}

/* The weights of a point and of each of its two neighbours. */
struct point_weights {
    double centre, side;
};

static struct point_weights weights_of(struct line_stencil stencil, double scale)
{
    return (struct point_weights){scale * (stencil.level + 2 * stencil.curvature),
                                  -scale * stencil.curvature};
}

/* Two consecutive vecs of a row. */
struct passing {
    vec behind, here;
};

/* Returns the sum of the two neighbours of each entry of here, and moves on to the vec AHEAD. */
INLINE vec neighbours(struct passing *row, vec ahead)
{
    const vec sum = preceding(row->behind, row->here) + following(row->here, ahead);
    *row = (struct passing){row->here, ahead};
    return sum;
}

void line_reduce(const struct line *line, double *restrict row, const double *below,
                 const double *above)
{
    const struct point_weights own = weights_of(line->own, line->scale);
    const struct point_weights beside = weights_of(line->beside, line->scale);
    struct passing spill = {0}; /* what each point gives to its neighbours */
    vec centre = splat(0);
    for (ptrdiff_t i = -LANES, end = line->points + LANES; i < end; i += LANES) {
        const vec b = load(row + i);
        const vec sum = load(below + i) + load(above + i);
        const vec reduced =
            centre + neighbours(&spill, minus_product(own.side * b, beside.side, sum));
        if (i > 0)
            store(row + i - LANES, reduced);
        centre = minus_product(own.centre * b, beside.centre, sum);
    }
    for (const struct line_end *end = line->ends; end < line->ends + 2; end++)
        if (end->share < 1)
            row[end->point] *= end->share;
}

/* The recursion y[i] = f[i] + root y[i - 1], or its mirror image, a vec at a time.  Each stage
 * doubles the distance over which it has summed, and the last one reaches the vec before. */
enum { STAGES = DOUBLINGS + 1 };

struct recursion {
    double power[STAGES]; /* of the root: 1, 2, 4 ... */
    vec last[STAGES];     /* what each stage handed on from the vec before */
};

INLINE struct recursion start_recursion(double root)
{
    struct recursion r;
    UNROLL
    for (int stage = 0; stage < STAGES; stage++) {
        r.power[stage] = stage == 0 ? root : r.power[stage - 1] * r.power[stage - 1];
        r.last[stage] = splat(0);
    }
    return r;
}

INLINE vec recur(struct recursion *r, vec f, bool forward)
{
    UNROLL
    for (int stage = 0; stage < STAGES - 1; stage++) {
        const vec earlier = forward ? from_lane(LANES - (1 << stage), r->last[stage], f)
                                    : from_lane(1 << stage, f, r->last[stage]);
        r->last[stage] = f;
        f = plus_product(f, r->power[stage], earlier);
    }
    return r->last[STAGES - 1] = plus_product(f, r->power[STAGES - 1], r->last[STAGES - 1]);
}

/* The two recursions solve the equations with ghosts of their own: root x[0], and zero.  This adds
 * the decays that put the true ones in their place. */
static void meet_ends(const struct line *line, double *restrict row)
{
    const struct line_end *ends = line->ends;
    const double error[2] = {line->root * row[0] - ends[0].sign * row[ends[0].image],
                             -ends[1].sign * row[ends[1].image]};
    for (int end = 0; end < 2; end++) {
        const double amount = line->response[end][0] * error[0] + line->response[end][1] * error[1];
        const ptrdiff_t first = end == 0 ? 0 : line->points - line->depth;
        for (ptrdiff_t i = first - first % LANES; i < first + line->depth; i += LANES)
            accumulate_product(row + i, amount, load(line->decay[end] + i));
    }
    for (int end = 0; end < 2; end++)
        if (ends[end].share == 0)
            row[ends[end].point] = 0;
}

void line_recover(const struct line *line, double *restrict row, const double *below,
                  const double *above)
{
    const struct point_weights beside = weights_of(line->beside, line->scale);
    const double scale = line->scale;
    const ptrdiff_t last = round_up(line->points, LANES) - LANES;
    const double *coming = row + (above - below); /* the next row to be recovered */
    struct passing sum = {load(below - LANES) + load(above - LANES), load(below) + load(above)};
    struct recursion recursion = start_recursion(line->root);
    for (ptrdiff_t i = 0; i <= last; i += LANES) {
        prefetch_for_write(coming + i);
        const vec f = minus_product(scale * load(row + i), beside.centre, sum.here);
        const vec sides = neighbours(&sum, load(below + i + LANES) + load(above + i + LANES));
        store(row + i, recur(&recursion, minus_product(f, beside.side, sides), true));
    }
    store(row + last, keep(before(last, line->points), load(row + last)));
    recursion = start_recursion(line->root);
    for (ptrdiff_t i = last; i >= 0; i -= LANES)
        store(row + i, recur(&recursion, load(row + i), false));
    meet_ends(line, row);
}
