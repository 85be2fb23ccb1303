/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "implicit/translation.h"

#include "implicit/momentum.h"

static bool can_drift(const struct system *system, enum axis axis)
{
    bool can = grid_is_periodic(system->flow->grid, axis);
    FOR_EACH_ITEM (body, &system->immersed.bodies)
        can = can && rigid_responds(body->obstacle->rigid, axis);
    return can;
}

struct translation {
    const struct system *system;
    struct point velocity;
    struct vector x;
};

static void translate_slabs(const void *context, struct piece slabs)
{
    const struct translation t = *(const struct translation *)context;
    const struct balance b = t.system->balance;
    const struct box cells = grid_box(b.flow->grid);
    const ptrdiff_t stride = b.flow->grid->stride;
    FOR_EACH_IN (slab, slabs)
        FOR_EACH_REGION_VEC (i, j, system_support(t.system), cells, slab)
            for (enum axis c = X; c < AXES; c++)
                store(t.x.field[c] + i + j * stride,
                      keep(counts_as(&b, i + j * stride, MIXED), splat(t.velocity.at[c])));
}

/* Sets X to a VELOCITY, in the bodies and in every cell that is solved for. */
static void translate(const struct system *system, struct point velocity, struct vector x)
{
    team_loop(system->flow->team, system->local.slabs, 1, translate_slabs,
              &(struct translation){system, velocity, x});
    for (size_t k = 0; k < FREEDOMS * system->immersed.moving; k++)
        x.extra[k] = k % FREEDOMS < AXES ? velocity.at[k % FREEDOMS] : 0;
}

/* The part of the product of X and Y that lies along an AXIS. */
static double product_along(const struct system *system, enum axis axis, struct vector x,
                            struct vector y)
{
    struct space space = velocity_space(system, system_support(system));
    double sum = 0;
    for (size_t k = axis; k < space.extras; k += FREEDOMS)
        sum += x.extra[k] * y.extra[k];
    space.fields = 1;
    space.extras = 0;
    return sum + vector_dot(&space, (struct vector){{x.field[axis]}, NULL},
                            (struct vector){{y.field[axis]}, NULL});
}

void balance_translation(const struct system *system)
{
    const struct flow *flow = system->flow;
    struct point velocity = {{can_drift(system, X), can_drift(system, Y)}};
    if (velocity.at[X] + velocity.at[Y] == 0)
        return;
    const struct vector direction = system->work[LOCAL_LEVEL].direction;
    const struct vector image = system->work[LOCAL_LEVEL].image;
    translate(system, velocity, direction);
    momentum_apply(system, system_support(system), direction, image);
    momentum_find_residual(system, flow->potential);
    for (enum axis axis = X; axis < AXES; axis++)
        if (velocity.at[axis] != 0)
            velocity.at[axis] = product_along(system, axis, direction, momentum_source(system)) /
                                product_along(system, axis, direction, image);

    struct space space = velocity_space(system, system_support(system));
    translate(system, velocity, direction);
    vector_combine(&space, 1, direction, 1, system->velocity);
    space.extras = 0;
    vector_combine(&space, 1, direction, 1, (struct vector){{flow->next[X], flow->next[Y]}, NULL});
    vector_clear(&space, direction); /* which the local level takes to be zero beyond its cells */
}
