/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Vectors and matrices over a rigid body's three freedoms: its pivot's x and y, and its angle. */

#ifndef REFMAP_RIGID_TRIPLE_H
#define REFMAP_RIGID_TRIPLE_H

#include "grid/grid.h"

enum { TURN = AXES, FREEDOMS };

#define FOR_EACH_FREEDOM(k) for (int(k) = 0; (k) < FREEDOMS; (k)++)

/* A displacement or a velocity; or a force, with its moment about the pivot. */
struct triple {
    double at[FREEDOMS];
};

struct matrix {
    struct triple rows[FREEDOMS];
};

/* A + SCALE B */
INLINE struct triple triple_plus(struct triple a, double scale, struct triple b)
{
    FOR_EACH_FREEDOM (k)
        a.at[k] += scale * b.at[k];
    return a;
}

INLINE struct triple triple_times(double scale, struct triple a)
{
    return triple_plus((struct triple){{0}}, scale, a);
}

INLINE double triple_dot(struct triple a, struct triple b)
{
    return a.at[X] * b.at[X] + a.at[Y] * b.at[Y] + a.at[TURN] * b.at[TURN];
}

INLINE struct triple matrix_times(const struct matrix *m, struct triple a)
{
    return (struct triple){
        {triple_dot(m->rows[X], a), triple_dot(m->rows[Y], a), triple_dot(m->rows[TURN], a)}};
}

INLINE struct matrix matrix_plus(struct matrix a, struct matrix b)
{
    FOR_EACH_FREEDOM (k)
        a.rows[k] = triple_plus(a.rows[k], 1, b.rows[k]);
    return a;
}

/* The velocity, at an ARM from the pivot, of a body whose own is VELOCITY. */
INLINE struct point velocity_at(struct triple velocity, struct point arm)
{
    return (struct point){{velocity.at[X] - velocity.at[TURN] * arm.at[Y],
                           velocity.at[Y] + velocity.at[TURN] * arm.at[X]}};
}

/* Its transpose: what a FORCE at that arm is to the body. */
INLINE struct triple force_at(struct point force, struct point arm)
{
    return (struct triple){
        {force.at[X], force.at[Y], arm.at[X] * force.at[Y] - arm.at[Y] * force.at[X]}};
}

/* A mass, and its first and second moments about the pivot. */
struct inertia {
    double mass;
    struct point moment;
    double turning;
};

INLINE void inertia_add(struct inertia *inertia, double mass, struct point arm)
{
    inertia->mass += mass;
    for (enum axis c = X; c < AXES; c++)
        inertia->moment.at[c] += mass * arm.at[c];
    inertia->turning += mass * (arm.at[X] * arm.at[X] + arm.at[Y] * arm.at[Y]);
}

/* A + SCALE B */
INLINE struct inertia inertia_plus(struct inertia a, double scale, struct inertia b)
{
    return (struct inertia){
        a.mass + scale * b.mass,
        {{a.moment.at[X] + scale * b.moment.at[X], a.moment.at[Y] + scale * b.moment.at[Y]}},
        a.turning + scale * b.turning};
}

INLINE struct matrix inertia_matrix(struct inertia i)
{
    const double x = i.moment.at[X];
    const double y = i.moment.at[Y];
    return (struct matrix){{{{i.mass, 0, -y}}, {{0, i.mass, x}}, {{-y, x, i.turning}}}};
}

#endif
