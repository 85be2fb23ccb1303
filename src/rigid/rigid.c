/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "rigid/rigid.h"

struct pose rigid_pose(const struct rigid *rigid, struct triple displacement)
{
    const struct point pivot = rigid->pivot;
    return (struct pose){pivot,
                         {{pivot.at[X] + displacement.at[X], pivot.at[Y] + displacement.at[Y]}},
                         cos(displacement.at[TURN]),
                         sin(displacement.at[TURN])};
}

struct inertia rigid_turned(struct inertia inertia, struct triple displacement)
{
    const struct pose pose = {.cosine = cos(displacement.at[TURN]),
                              .sine = sin(displacement.at[TURN])};
    inertia.moment = pose_turn(&pose, inertia.moment);
    return inertia;
}

/* By Gauss and Jordan's method. */
struct matrix rigid_mobility(const struct rigid *rigid, struct matrix matrix)
{
    struct matrix inverse = {0};
    FOR_EACH_FREEDOM (k)
        inverse.rows[k].at[k] = rigid_responds(rigid, k);
    FOR_EACH_FREEDOM (k) {
        if (!rigid_responds(rigid, k))
            continue;
        const double scale = 1 / matrix.rows[k].at[k];
        matrix.rows[k] = triple_times(scale, matrix.rows[k]);
        inverse.rows[k] = triple_times(scale, inverse.rows[k]);
        FOR_EACH_FREEDOM (row) {
            const double factor =
                row != k && rigid_responds(rigid, row) ? matrix.rows[row].at[k] : 0;
            matrix.rows[row] = triple_plus(matrix.rows[row], -factor, matrix.rows[k]);
            inverse.rows[row] = triple_plus(inverse.rows[row], -factor, inverse.rows[k]);
        }
    }
    return inverse;
}

void rigid_predict(struct rigid *rigid, double dt)
{
    const struct rigid_state *now = &rigid->now;
    struct rigid_state *next = &rigid->next;
    *next = *now;
    FOR_EACH_FREEDOM (k) {
        if (rigid->freedoms[k].kind == DRIVEN) {
            next->placed.at[k] = rigid->drive.displacement.at[k];
            next->velocity.at[k] = rigid->drive.velocity.at[k];
        } else if (rigid_responds(rigid, k)) {
            next->velocity.at[k] += dt * now->acceleration.at[k];
            next->placed.at[k] =
                now->displacement.at[k] + dt * (now->velocity.at[k] + next->velocity.at[k]) / 2;
        } else {
            next->velocity.at[k] = 0;
        }
    }
}

/* An inertia as it is in the middle of the step. */
static struct inertia halfway(const struct rigid *rigid, struct inertia inertia)
{
    return rigid_turned(inertia,
                        triple_times(0.5, triple_plus(rigid->now.placed, 1, rigid->next.placed)));
}

/* The weight of an inertia, and its centrifugal force about the pivot. */
static struct triple body_force(const struct rigid *rigid, struct inertia inertia,
                                const double gravity[AXES])
{
    const double spin = (rigid->now.velocity.at[TURN] + rigid->next.velocity.at[TURN]) / 2;
    const struct point moment = inertia.moment;
    return (struct triple){{inertia.mass * gravity[X] + spin * spin * moment.at[X],
                            inertia.mass * gravity[Y] + spin * spin * moment.at[Y],
                            moment.at[X] * gravity[Y] - moment.at[Y] * gravity[X]}};
}

struct triple rigid_inertial_force(const struct rigid *rigid, struct inertia inertia,
                                   const double gravity[AXES], double dt)
{
    inertia = halfway(rigid, inertia);
    const struct matrix matrix = inertia_matrix(inertia);
    return triple_plus(triple_times(1 / dt, matrix_times(&matrix, rigid->equations.change)), -1,
                       body_force(rigid, inertia, gravity));
}

static double turning_about(struct inertia inertia, struct point arm)
{
    return inertia.turning -
           2 * (inertia.moment.at[X] * arm.at[X] + inertia.moment.at[Y] * arm.at[Y]) +
           inertia.mass * (arm.at[X] * arm.at[X] + arm.at[Y] * arm.at[Y]);
}

/* The cells that a body holds cover it only roughly, and if it is very light they may not make up
 * for the excess that it lacks.  Returns an INERTIA with what it needs at the centroid to be no
 * less than half the body's own, and STEADYING besides. */
static struct inertia made_positive(const struct rigid *rigid, struct inertia inertia,
                                    struct inertia steadying)
{
    const struct inertia figure = halfway(rigid, rigid->figure);
    const struct point arm = {
        {figure.moment.at[X] / figure.mass, figure.moment.at[Y] / figure.mass}};
    const struct inertia spare =
        inertia_plus(inertia_plus(inertia, -1, steadying), -rigid->density / 2, figure);
    const double gyration = sqrt(turning_about(figure, arm) / figure.mass);
    const double skew = hypot(spare.moment.at[X] - spare.mass * arm.at[X],
                              spare.moment.at[Y] - spare.mass * arm.at[Y]);
    inertia_add(&inertia, fmax(skew / gyration - spare.mass, 0), arm);
    inertia.turning += fmax(skew * gyration - turning_about(spare, arm), 0);
    return inertia;
}

/* The force of a freedom's spring and damper, if its velocity does not change in the step. */
static double spring_force(const struct rigid *rigid, int k, double dt)
{
    const struct freedom *freedom = &rigid->freedoms[k];
    const double velocity = rigid->now.velocity.at[k];
    return -freedom->stiffness *
               (rigid->now.displacement.at[k] + dt * velocity / 2 - freedom->rest) -
           freedom->damping * velocity;
}

void rigid_assemble(struct rigid *rigid, struct inertia held, struct inertia steadying,
                    struct triple impulse, const double gravity[AXES], double dt)
{
    struct equations *e = &rigid->equations;
    const struct inertia excess = halfway(rigid, rigid->excess);
    e->matrix = inertia_matrix(made_positive(rigid, inertia_plus(excess, 1, held), steadying));
    e->impulse =
        triple_plus(impulse, dt, triple_plus(e->pushed, 1, body_force(rigid, excess, gravity)));
    FOR_EACH_FREEDOM (k) {
        const struct freedom *freedom = &rigid->freedoms[k];
        /* A damper that would stop the body within the step leans to its end, or it would ring. */
        const double damper =
            dt > 0 ? fmax(freedom->damping / 2, freedom->damping - e->matrix.rows[k].at[k] / dt)
                   : 0;
        e->springs.at[k] = freedom->stiffness * dt / 4 + damper;
        e->matrix.rows[k].at[k] += dt * e->springs.at[k];
        e->impulse.at[k] += dt * spring_force(rigid, k, dt);
    }
}

void rigid_solve(struct rigid *rigid, double dt)
{
    struct equations *e = &rigid->equations;
    const struct triple impulse = triple_plus(e->impulse, dt, rigid->next.contact);
    e->mobility =
        dt == 0 && rigid->now.fresh ? (struct matrix){0} : rigid_mobility(rigid, e->matrix);
    FOR_EACH_FREEDOM (k)
        e->change.at[k] =
            rigid_responds(rigid, k) ? 0 : rigid->next.velocity.at[k] - rigid->now.velocity.at[k];
    const struct triple unbalanced = triple_plus(impulse, -1, matrix_times(&e->matrix, e->change));
    e->change = triple_plus(e->change, 1, matrix_times(&e->mobility, unbalanced));
    e->impulse = impulse;
}

void rigid_add_impulse(struct rigid *rigid, struct triple impulse)
{
    struct equations *e = &rigid->equations;
    e->impulse = triple_plus(e->impulse, 1, impulse);
    e->change = triple_plus(e->change, 1, matrix_times(&e->mobility, impulse));
}

void rigid_conclude(struct rigid *rigid, double dt, double share)
{
    const struct equations *e = &rigid->equations;
    const struct rigid_state *now = &rigid->now;
    struct rigid_state *next = &rigid->next;
    const struct triple mean = triple_plus(now->velocity, 0.5, e->change);
    const struct triple reaction = triple_plus(matrix_times(&e->matrix, e->change), -1, e->impulse);
    next->power = 0;
    FOR_EACH_FREEDOM (k) {
        const struct freedom *freedom = &rigid->freedoms[k];
        next->acceleration.at[k] += share * (e->change.at[k] / dt - now->acceleration.at[k]);
        if (rigid_responds(rigid, k)) {
            next->velocity.at[k] = now->velocity.at[k] + e->change.at[k];
            next->displacement.at[k] = now->displacement.at[k] + dt * mean.at[k];
            next->mount.at[k] = spring_force(rigid, k, dt) - e->springs.at[k] * e->change.at[k];
            const double stretch = now->displacement.at[k] + dt * mean.at[k] / 2 - freedom->rest;
            if (freedom->damping > 0)
                next->damper_loss -=
                    dt * mean.at[k] * (next->mount.at[k] + freedom->stiffness * stretch);
        } else {
            next->displacement.at[k] = next->placed.at[k];
            next->mount.at[k] = freedom->kind == SPRUNG ? 0 : reaction.at[k] / dt;
            next->power += next->mount.at[k] * mean.at[k];
        }
    }
    next->work += dt * next->power;
    next->contact_loss -= dt * triple_dot(next->contact, mean);
}

struct rigid_totals rigid_totals(const struct rigid *rigid, const struct rigid_state *state)
{
    const struct matrix excess = inertia_matrix(rigid_turned(rigid->excess, state->displacement));
    const struct triple momentum =
        triple_times(!rigid->gone, matrix_times(&excess, state->velocity));
    struct rigid_totals totals = {
        triple_dot(momentum, state->velocity) / 2, {momentum.at[X], momentum.at[Y]}, 0};
    FOR_EACH_FREEDOM (k) {
        const double stretch = state->displacement.at[k] - rigid->freedoms[k].rest;
        totals.spring_energy += rigid->freedoms[k].stiffness * stretch * stretch / 2;
    }
    return totals;
}

double rigid_speed(const struct rigid *rigid, struct triple velocity, enum axis axis)
{
    const struct point arm = pose_turn(&rigid->pose, point_minus(rigid->centroid, rigid->pivot));
    return fabs(velocity_at(velocity, arm).at[axis]) + fabs(velocity.at[TURN]) * rigid->radius;
}

/* The added mass is taken to be the displaced one. */
double rigid_frequency(const struct rigid *rigid, double density)
{
    double squared = 0;
    FOR_EACH_FREEDOM (k)
        squared = fmax(squared, rigid->freedoms[k].stiffness /
                                    (k == TURN ? rigid->figure.turning : rigid->figure.mass));
    return sqrt(squared / (rigid->density + density));
}
