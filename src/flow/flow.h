/* Incompressible flow by the projection method of Bell, Colella and Glaz (1989), with the
 * approximate projection of Almgren, Bell and Szymczak (1996).
 *
 * Velocity lives at cell centres and whole steps; pressure at nodes and half steps.  The stages
 * here treat the whole grid as plain fluid.  What solids change reaches them as fields that are
 * only read within a region. */

#ifndef REFMAP_FLOW_FLOW_H
#define REFMAP_FLOW_FLOW_H

#include "grid/region.h"
#include "poisson/iterate.h"

struct flow {
    const struct grid *grid;
    const struct team *team;
    double density, viscosity;

    /* The state, with its ghosts filled.  No stage changes it before flow_accept. */
    double *velocity[AXES];
    double *pressure, *earlier_pressure;
    struct walls walls;
    double speed[AXES]; /* the greatest magnitude of each component */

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
    const double *mobility;      /* in the region: fluid density / density - 1 */
    double lightest;             /* the least density / fluid density, at most 1 */
};

struct flow_step {
    double dt;
    bool implicit;        /* viscosity by Crank and Nicolson's rule instead of Euler's */
    double uniform[AXES]; /* the acceleration of plain fluid by body forces */
    double foresight;     /* the new pressure is expected to be p + foresight (p - earlier p) */
    bool foreseen;        /* whether the caller sees to flow_foresee */
    double leniency;      /* the share of the old velocity's divergence that is left in */
    double mac, nodal;    /* the factors of the two projections */
    int sweeps;           /* that improve the expected pressure before one solve; under BLOCK */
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
    const double *swelling;
    double mean_swelling;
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

/* The stages of a step, in order.  Those that return false could not converge. */

/* Finds the velocity on the edges at the half step, and its MAC projection. */
bool flow_predict(struct flow *flow, const struct flow_step *step);

/* Sets next to the velocity after advection, explicit viscosity and body forces. */
void flow_advect(struct flow *flow, const struct flow_step *step);

/* Turns the explicit viscosity in next into an implicit one. */
void flow_diffuse(struct flow *flow, const struct flow_step *step);

/* Removes the divergence of next, by the new pressure.  Where density varies, next must already
 * hold the part -dt mobility grad(p) / fluid density of the old pressure's effect. */
bool flow_project(struct flow *flow, const struct flow_step *step);

/* The first part of flow_project where density varies: in a BAND of that region, gives next the
 * expected pressure's effect in place of the old one's.  This spoils the edge velocities. */
void flow_foresee(const struct flow *flow, const struct flow_step *step, ptrdiff_t band);

/* Makes the step's results the state. */
void flow_accept(struct flow *flow);

/* Removes the divergence of the state itself, which must have next_walls as its walls. */
bool flow_make_solenoidal(struct flow *flow, const struct density_map *density);

/* Between flow_predict and flow_project: writes SCALE times the projected normal velocity on a BOX
 * of edges that face along AXIS, in rows PITCH apart.  Any indices will do. */
void flow_edge_velocities(const struct flow *flow, enum axis axis, struct box box, double scale,
                          double *restrict out, ptrdiff_t pitch);

/* Likewise in time: stops the flow through the four edges of cell (I, J), for
 * flow_edge_velocities. */
void flow_seal_cell(struct flow *flow, ptrdiff_t i, ptrdiff_t j);

/* For the stages' own use. */
struct flow_task {
    const struct flow *flow;
    const struct flow_step *step;
};

void flow_smooth_kicks(struct flow *flow, const struct flow_step *step);
void flow_brake_backflow(const struct flow *flow, double dt);
void flow_subtract_gradient(struct flow *flow, double *potential, double *const velocity[AXES],
                            double speed[AXES]);
/* FIND_SOURCE puts the projection's source in potential, in the bands that relaxed.region has a
 * part of. */
void flow_relax(const struct flow *flow, const struct flow_step *step, job *find_source,
                const void *context, double *twist);
void flow_map_resistance(struct flow *flow, const struct density_map *density);
bool flow_iterate_mac(struct flow *flow, const struct flow_step *step);
double flow_round_off(const struct flow *flow);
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
