/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/vector.h"

struct operands {
    struct space space;
    struct vector x, y;
    double a, b;
};

static void combine_slabs(const void *context, struct piece slabs)
{
    const struct operands o = *(const struct operands *)context;
    const ptrdiff_t stride = o.space.grid->stride;
    FOR_EACH_IN (slab, slabs)
        for (size_t k = 0; k < o.space.fields; k++) {
            const double *x = o.x.field[k];
            double *y = o.y.field[k];
            FOR_EACH_REGION_VEC (i, j, o.space.region, o.space.box, slab) {
                const ptrdiff_t at = i + j * stride;
                const vec kept = o.b == 0 ? splat(0) : o.b * load(y + at);
                store(y + at, o.a == 0 ? kept : plus_product(kept, o.a, load(x + at)));
            }
        }
}

void vector_combine(const struct space *space, double a, struct vector x, double b, struct vector y)
{
    team_loop(space->team, space->region->slabs, 1, combine_slabs,
              &(struct operands){*space, x, y, a, b});
    for (size_t k = 0; k < space->extras; k++)
        y.extra[k] = (a == 0 ? 0 : a * x.extra[k]) + (b == 0 ? 0 : b * y.extra[k]);
}

void vector_clear(const struct space *space, struct vector x)
{
    vector_combine(space, 0, x, 0, x);
}

static void dot_slabs(const void *context, struct piece slabs)
{
    const struct operands o = *(const struct operands *)context;
    const ptrdiff_t stride = o.space.grid->stride;
    FOR_EACH_IN (slab, slabs) {
        vec sums[AXES] = {splat(0), splat(0)};
        FOR_EACH_REGION_VEC (i, j, o.space.region, o.space.box, slab) {
            const ptrdiff_t at = i + j * stride;
            UNROLL
            for (size_t k = 0; k < AXES; k++)
                if (k < o.space.fields)
                    sums[k] = add_product(before(i, o.space.box.high[X]), sums[k],
                                          load(o.x.field[k] + at), load(o.y.field[k] + at));
        }
        o.space.team->row_results[slab][0] = lane_sum(sums[X] + sums[Y]);
    }
}

double vector_dot(const struct space *space, struct vector x, struct vector y)
{
    team_loop(space->team, space->region->slabs, 1, dot_slabs,
              &(struct operands){.space = *space, .x = x, .y = y});
    double sum = team_total(space->team, space->region->slabs);
    for (size_t k = 0; k < space->extras; k++)
        sum += x.extra[k] * y.extra[k];
    return sum;
}
