/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Incompressible flow by the projection method of Bell, Colella and Glaz (1989), with the
 * approximate projection of Almgren, Bell and Szymczak (1996), as arranged by Rycroft, Wu, Yu and
 * Kamrin, J. Fluid Mech. 898, A9 (2020).  Equations are cited by their numbers in its preprint.
 *
 * Velocity lives at cell centres and whole steps; pressure at nodes and half steps.  The stages
 * here treat the whole grid as plain fluid.  What solids change reaches them as fields that are
 * only read within a region.
 *
 * This file has the state.  A step is flow_predict (predict.h), flow_advect (advect.h),
 * flow_diffuse if viscosity is implicit (implicit.h), flow_project (project.h), and flow_accept. */

#ifndef REFMAP_FLUID_FLOW_H
#define REFMAP_FLUID_FLOW_H

#include "grid/metric.h"
#include "grid/region.h"
#include "linear/iterate.h"

struct flow {
    const struct grid *grid;
    const struct team *team;
    double density, viscosity;

    /* The state, with its ghosts filled.  No stage changes it before flow_accept. */
    double *velocity[AXES];
    double *pressure, *earlier_pressure;
    struct walls walls;
    /* The greatest magnitude of each component, over the relative size of its cell along it. */
    double speed[AXES];

    /* The step in progress. */
    double *next[AXES];
    struct walls next_walls;
    double next_speed[AXES];
    double *edge[AXES]; /* normal velocities at the half step, before the MAC projection */
    double *potential;  /* of the MAC projection; later the new pressure */

    struct direct mac, nodal;
    void *memory;

    /* Made when first needed. */
    struct {
        void *memory;
        struct direct solvers[AXES];
        double *change[AXES];
    } implicit;
    struct {
        void *memory;
        struct iteration work;
        double *resistance;
    } iterated;
    struct {
        void *memory;
        struct region region;
        double *beta, *expected, *iterates[2];
    } relaxed;
};

/* How a projection deals with a density that varies: it iterates until its residual has fallen by
 * a given factor, or it makes do with one solve.  The nodal one is then split as in Dodd and
 * Ferrante (2014), and the MAC one takes the density as uniform. */
static const double ONE_SOLVE = 0;
static const double ROUND_OFF = 1e-13;

struct density_map {
    const struct region *region; /* NULL if the density is the fluid's everywhere */
    const double *excess_beta;   /* in the region: fluid density / density - 1 */
    double lightest;             /* the least density / fluid density, at most 1 */
};

struct flow_step {
    double dt;
    bool implicit;                 /* viscosity by Crank and Nicolson's rule instead of Euler's */
    double uniform[AXES];          /* the acceleration of plain fluid by body forces */
    double pressure_extrapolation; /* e, of the guess p + e (p - earlier p) */
    bool pressure_is_split;        /* whether the caller sees to flow_split_pressure */
    double residual_share;         /* the share of the old velocity's divergence that is left in */
    double mac, nodal;             /* the factors of the two projections */
    int sweeps;  /* that improve the expected pressure before one solve; under BLOCK */
    bool yields; /* whether heavy solids keep their momentum; see yield.h */
    struct density_map density;
    /* Unless NULL: in the density's region, 1 in the cells where the projection is incremental. */
    const double *incremental;
    /* Within the region, the whole acceleration at the start of the step. */
    const struct region *region;
    const double *acceleration[AXES];
    const double
        *first_half[AXES]; /* for sharp solids: the part of the step's that its start gives */
    /* Unless NULL, the edge velocities are given this divergence within the region, less its mean
     * over the grid everywhere. */
    const double *dilatation;
    double mean_dilatation;
    const double *source; /* unless NULL, a field of nodes that is added to the projection's */
};

/* Prepares a zeroed flow, at rest.  Free it even if this fails. */
bool flow_create(struct flow *flow, const struct grid *grid, const struct team *team,
                 double density, double viscosity);
void flow_free(struct flow *flow);

/* The doubles of scratch space that each thread needs. */
size_t flow_scratch(const struct grid *grid);

/* Allocates what STEP needs.  False if memory is short. */
bool flow_reserve(struct flow *flow, const struct flow_step *step);

/* Fills ghosts and measures the speed after the state was set from outside. */
void flow_refresh(struct flow *flow);

/* Makes the step's results the state. */
void flow_accept(struct flow *flow);

/* The context of a stage's loops. */
struct flow_task {
    const struct flow *flow;
    const struct flow_step *step;
};

/* Sets iterated.resistance to density / fluid density, in every cell and one layer of ghosts. */
void flow_map_resistance(struct flow *flow, const struct density_map *density);

/* The sum over the cells of the squared error that round-off leaves in a velocity. */
double flow_round_off(const struct flow *flow);

/* Finds the SPEED of a VELOCITY, as struct flow has it. */
void flow_measure(const struct flow *flow, double *const velocity[AXES], double speed[AXES]);

/* The weights with which laplacian and node_gradient give SCALE times their derivative. */
struct weights {
    double at[AXES];
};

INLINE struct weights laplacian_weights(const struct grid *grid, double scale)
{
    return (struct weights){{scale / (grid->spacing[X] * grid->spacing[X]),
                             scale / (grid->spacing[Y] * grid->spacing[Y])}};
}

INLINE struct weights gradient_weights(const struct grid *grid, double scale)
{
    return (struct weights){{0.5 * scale / grid->spacing[X], 0.5 * scale / grid->spacing[Y]}};
}

/* Folds a velocity into a running greatest SPEED, which a NaN makes infinite. */
INLINE vec greater_speed(vec speed, vec velocity, mask counted)
{
    return vmax(speed, keep(counted, vmin(vabs(velocity), splat(INFINITY))));
}

#endif
