/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operator A of src/implicit/momentum.c, as a step leaves it.  Conjugate gradients need
 *
 *     x . A y = y . A x,    x . A x > 0.
 *
 * A random x is mostly short waves, and would hide a few directions in which A is negative.  So
 * the solver, which stops if it meets one, must also recover x from A x. */

#include "scene.h"
#include "tests.h"
#include "unit.h"

#include "implicit/momentum.h"

/* Gives the unknowns random values, and the cells that a body holds its velocity. */
static void choose_velocity(const struct system *system, struct vector x)
{
    const struct grid *grid = system->flow->grid;
    FOR_EACH_INDEX (cell, grid->cells[X], grid->cells[Y]) {
        const ptrdiff_t at = offset(grid, cell);
        const bool unknown = system->balance.step.implicit || system->balance.role[at] > PLAIN;
        for (enum axis c = X; c < AXES; c++)
            x.field[c][at] = unknown ? noise() : 0;
    }
    for (size_t k = 0; k < FREEDOMS * system->immersed.moving; k++)
        x.extra[k] = noise();
    FOR_EACH_ITEM (body, &system->immersed.bodies) {
        const struct triple velocity = immersed_extra(x, body->obstacle->rigid);
        FOR_EACH_ITEM (bond, &body->held)
            for (enum axis c = X; c < AXES; c++)
                x.field[c][bond->index] = velocity_at(velocity, bond->arm).at[c];
    }
}

struct errors {
    double asymmetry, inversion;
    int not_positive;
};

/* The error, in the norm of A, with which X is recovered in the vector FOUND. */
static double inversion_error(struct system *system, const struct space *space, struct vector x,
                              struct vector found, struct vector image)
{
    momentum_apply(system, space->region, x, momentum_source(system));
    const double energy = vector_dot(space, x, momentum_source(system));
    vector_clear(space, found);
    if (!momentum_solve(system, (struct tolerance){0, 1e-18, 1e-18, 0}, found).converged)
        return INFINITY;
    vector_combine(space, -1, x, 1, found);
    momentum_apply(system, space->region, found, image);
    return sqrt(vector_dot(space, found, image) / energy);
}

static void examine(struct system *system, struct errors *errors)
{
    enum { VECTORS = 4 };
    double extras[VECTORS][FREEDOMS] = {{0}};
    struct vector x = {.extra = extras[0]};
    struct vector y = {.extra = extras[1]};
    struct vector ax = {.extra = extras[2]};
    struct vector ay = {.extra = extras[3]};
    double **const fields[] = {&x.field[X],  &x.field[Y],  &y.field[X],  &y.field[Y],
                               &ax.field[X], &ax.field[Y], &ay.field[X], &ay.field[Y]};
    void *memory = fields_allocate(system->flow->grid, DENSE, LENGTH(fields), fields);
    require(memory && system->immersed.moving <= 1);

    const struct space space = velocity_space(system, system_support(system));
    choose_velocity(system, x);
    choose_velocity(system, y);
    momentum_apply(system, space.region, x, ax);
    momentum_apply(system, space.region, y, ay);
    const double xx = vector_dot(&space, x, ax);
    const double yy = vector_dot(&space, y, ay);
    errors->not_positive += !(xx > 0) + !(yy > 0);
    errors->asymmetry = worse(
        errors->asymmetry, (vector_dot(&space, x, ay) - vector_dot(&space, y, ax)) / sqrt(xx * yy));
    errors->inversion = worse(errors->inversion, inversion_error(system, &space, x, y, ay));
    free(memory);
}

/* By the second step a solid is strained, and the rule in time is the usual one. */
static void examine_scene(const struct scene *scene, struct errors *errors)
{
    struct sim *sim = scene_create(scene);
    bool stepped = true;
    for (int k = 0; k < 2; k++)
        stepped = stepped && scene_step(sim);
    if (stepped && sim->system.balance.step.implicit == scene->implicit)
        examine(&sim->system, errors);
    else
        *errors = (struct errors){INFINITY, INFINITY, 1};
    sim_free(sim);
}

static bool has_room_for(const struct scene *scene, enum body_kind kind)
{
    return kind == ROOTED     ? scene->sides[BOTTOM] == NO_SLIP || scene->sides[BOTTOM] == FREE_SLIP
           : kind == CORNERED ? scene->sides[LEFT] == PERIODIC && scene->sides[BOTTOM] == PERIODIC
                              : true;
}

/* The worst errors in all the domains.  The BODY's viscosity is given over the fluid's. */
static struct errors examine_body(struct specimen body, bool implicit)
{
    static const struct scene domains[] = {
        {.resolution = 24, .sides = {PERIODIC, PERIODIC, PERIODIC, PERIODIC}},
        {.resolution = 21, .sides = {NO_SLIP, NO_SLIP, NO_SLIP, NO_SLIP}},
        {.resolution = 19, .sides = {PERIODIC, PERIODIC, FREE_SLIP, FREE_SLIP}},
        {.resolution = 23, .sides = {FREE_SLIP, OUTFLOW, NO_SLIP, OUTFLOW}},
        {.resolution = 33, .sides = {OUTFLOW, NO_SLIP, NO_SLIP, FREE_SLIP}, .focused = true}};
    struct errors errors = {0};
    for (size_t k = 0; k < LENGTH(domains); k++) {
        struct scene scene = domains[k];
        scene.implicit = implicit;
        /* Inertia would hide a want of coercivity round an inviscid solid. */
        scene.viscosity = !implicit                                        ? 0.01
                          : body.kind == FREE_SOLID && body.viscosity == 0 ? 10
                                                                           : 1;
        scene.body = body;
        scene.body.viscosity *= scene.viscosity;
        if (has_room_for(&scene, body.kind))
            examine_scene(&scene, &errors);
    }
    return errors;
}

void test_momentum(void)
{
    /* The stiffness is explicit for a modulus of 1, unless the solid is light or tethered. */
    static const struct {
        const char *name;
        struct specimen body;
    } trials[] = {{"a light solid", {FREE_SOLID, 0.01, 1, 1}},
                  {"a heavy solid", {FREE_SOLID, 100, 1, 1}},
                  {"a stiff solid", {FREE_SOLID, 1, 1000, 1}},
                  {"a viscous solid", {FREE_SOLID, 1, 1, 100}},
                  {"an inviscid solid", {FREE_SOLID, 1, 1, 0}},
                  {"a tethered solid", {TETHERED, 2, 10, 0.5}},
                  {"a solid rooted in a wall", {ROOTED, 2, 100, 3}},
                  {"a solid clamped to an obstacle", {CLAMPED, 2, 100, 3}},
                  {"a solid over periodic sides", {CORNERED, 2, 100, 0.5}},
                  {"an obstacle", {OBSTACLE, 1, 0, 0}},
                  {"a light rigid body", {FREE_RIGID, 0.1, 0, 0}},
                  {"a heavy rigid body", {FREE_RIGID, 10, 0, 0}}};
    for (size_t k = 0; k < LENGTH(trials); k++)
        for (int implicit = 0; implicit < 2; implicit++) {
            const struct errors errors = examine_body(trials[k].body, implicit);
            const char *name = trials[k].name;
            const char *scheme = implicit ? "implicit" : "explicit";
            /* The trace of a solid's n n is short of 1 by up to 1e-12, which outweighs round-off.
             */
            check(errors.asymmetry, 1e-12, "A is symmetric with %s, %s viscosity", name, scheme);
            check(errors.not_positive, 0, "A is positive with %s, %s viscosity", name, scheme);
            check(errors.inversion, 1e-8, "A is inverted with %s, %s viscosity", name, scheme);
        }
}
