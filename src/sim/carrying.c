/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/carrying.h"

static const double COURANT_NUMBER = 0.5;
static const double SPRING_PHASE = 0.15; /* of a step, which lengthens the period by 0.2% */

#define FOR_EACH_MOVING(obstacle, sim)                                                             \
    FOR_EACH_ITEM (entry_, &(sim)->holding.moving)                                                 \
        for (struct obstacle * (obstacle) = *entry_; (obstacle); (obstacle) = NULL)

/* The push of soft solids on a body as it is placed. */
static struct triple soft_push(const struct sim *sim, const struct obstacle *obstacle)
{
    if (!sim->scheme->contact_load)
        return (struct triple){{0}};
    const struct load load = sim->scheme->contact_load(&sim->mixture, &obstacle->window);
    const struct point pivot = obstacle->rigid->pose.to;
    struct triple push = force_at((struct point){{load.force[X], load.force[Y]}},
                                  point_minus((struct point){{0, 0}}, pivot));
    push.at[TURN] += load.torque;
    return push;
}

void carry_begin(struct sim *sim, double dt)
{
    FOR_EACH_MOVING (obstacle, sim) {
        rigid_predict(obstacle->rigid, dt);
        obstacle->rigid->equations.pushed = soft_push(sim, obstacle);
    }
}

/* Whether a driven freedom moves by a cell more than its velocities account for. */
static bool jumps(const struct rigid *rigid, const struct grid *grid, double dt)
{
    const struct triple unaccounted =
        triple_plus(triple_plus(rigid->next.placed, -1, rigid->now.displacement), -dt / 2,
                    triple_plus(rigid->now.velocity, 1, rigid->next.velocity));
    return !rigid->gone && (rigid_speed(rigid, unaccounted, X) > grid->spacing[X] ||
                            rigid_speed(rigid, unaccounted, Y) > grid->spacing[Y]);
}

static void place_bodies(const void *context, struct piece bodies)
{
    const struct sim *sim = context;
    FOR_EACH_IN (k, bodies) {
        struct obstacle *obstacle = sim->holding.moving.items[k];
        obstacle->placed = rigid_place(obstacle, &sim->grid, obstacle->rigid->next.placed);
    }
}

struct fault carry_place(struct sim *sim, double dt)
{
    FOR_EACH_MOVING (obstacle, sim)
        if (jumps(obstacle->rigid, &sim->grid, dt))
            return (struct fault){JUMPED, obstacle->number, obstacle->rigid->pose.to};
    team_loop(&sim->team, (ptrdiff_t)sim->holding.moving.count, 1, place_bodies, sim);
    sim->holding.contacts.count = 0;
    FOR_EACH_MOVING (obstacle, sim) {
        const struct fault fault =
            obstacle->placed ? contact_with_sides(&sim->holding.contacts, obstacle, &sim->grid)
                             : (struct fault){.kind = NO_MEMORY};
        if (fault.kind != NO_FAULT)
            return fault;
    }
    return (struct fault){.kind = NO_FAULT};
}

struct fault carry_meet(struct sim *sim)
{
    FOR_EACH_MOVING (obstacle, sim) {
        struct triple *pushed = &obstacle->rigid->equations.pushed;
        *pushed = triple_times(0.5, triple_plus(*pushed, 1, soft_push(sim, obstacle)));
    }
    return contact_in_mixture(&sim->holding.contacts, &sim->mixture);
}

void carry_accept(struct sim *sim)
{
    FOR_EACH_MOVING (obstacle, sim)
        obstacle->rigid->now = obstacle->rigid->next;
}

bool carry_back(struct sim *sim)
{
    bool placed = true;
    FOR_EACH_MOVING (obstacle, sim)
        placed &= rigid_place(obstacle, &sim->grid, obstacle->rigid->now.placed);
    return placed;
}

static void shorten(struct plan *plan, enum limit limit, double dt)
{
    plan->limits[limit] = fmin(plan->limits[limit], dt);
}

void carry_limit(const struct sim *sim, bool ahead, struct plan *plan)
{
    const struct grid *grid = &sim->grid;
    const struct settings *settings = &sim->settings;
    FOR_EACH_MOVING (obstacle, sim) {
        const struct rigid *rigid = obstacle->rigid;
        struct triple velocity = rigid->now.velocity;
        FOR_EACH_FREEDOM (k)
            if (ahead && rigid->freedoms[k].kind == DRIVEN &&
                fabs(rigid->drive.velocity.at[k]) > fabs(velocity.at[k]))
                velocity.at[k] = rigid->drive.velocity.at[k];
        for (enum axis axis = X; axis < AXES; axis++)
            shorten(plan, ADVECTION,
                    COURANT_NUMBER * grid->spacing[axis] / rigid_speed(rigid, velocity, axis));
        shorten(plan, SPRINGS, SPRING_PHASE / rigid_frequency(rigid, settings->density));
        const double acceleration = fabs(rigid->density - settings->density) /
                                    (rigid->density + settings->density) *
                                    hypot(settings->gravity[X], settings->gravity[Y]);
        if (rigid_responds(rigid, X) || rigid_responds(rigid, Y) || rigid_responds(rigid, TURN))
            shorten(plan, BODY_FORCES, COURANT_NUMBER * sqrt(grid_finest(grid) / acceleration));
    }
}

static double domain_area(const struct grid *grid)
{
    return domain_cells(grid) * grid_cell_area(grid);
}

double carried_density(const struct sim *sim, enum axis axis)
{
    double mass = 0;
    FOR_EACH_MOVING (obstacle, sim) {
        const struct rigid *rigid = obstacle->rigid;
        if (rigid_responds(rigid, axis) && rigid->freedoms[axis].stiffness == 0)
            mass += rigid->excess.mass;
    }
    return mass / domain_area(&sim->grid);
}

bool carried_freely(const struct sim *sim, enum axis axis)
{
    FOR_EACH_ITEM (obstacle, &sim->obstacles) {
        const struct freedom *freedom = &(*obstacle)->rigid->freedoms[axis];
        if (freedom->kind != SPRUNG || freedom->stiffness > 0 || freedom->damping > 0)
            return false;
    }
    return true;
}

double carried_momentum(const struct sim *sim, enum axis axis, bool next)
{
    double momentum = 0;
    FOR_EACH_MOVING (obstacle, sim) {
        const struct rigid *rigid = obstacle->rigid;
        momentum += rigid_totals(rigid, next ? &rigid->next : &rigid->now).momentum[axis];
    }
    return momentum / domain_area(&sim->grid);
}

void carry_shift(struct sim *sim, enum axis axis, double velocity)
{
    FOR_EACH_MOVING (obstacle, sim)
        obstacle->rigid->next.velocity.at[axis] += velocity;
}
