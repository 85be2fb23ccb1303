/* What can be read from a simulation.  All of it needs the simulation to be mixed. */

#ifndef REFMAP_SIM_DIAGNOSTICS_H
#define REFMAP_SIM_DIAGNOSTICS_H

#include "sim/sim.h"

/* diagnostics.c: integrals. */
struct totals {
    double kinetic_energy, momentum[AXES];
};

struct motion {
    double area;
    struct point centroid, velocity;
};

struct totals sim_totals(const struct sim *sim);

/* The rates of the step in progress, between move_solids and coupling_end. */
struct losses sim_loss_rates(const struct sim *sim);

struct motion sim_solid_motion(const struct sim *sim, struct solid *solid);

/* What the fluid, and whatever the body is in contact with, exerts on it. */
struct load sim_solid_load(struct sim *sim, const struct solid *solid);
struct load sim_obstacle_load(const struct sim *sim, const struct obstacle *obstacle);

/* fields.c. */
enum field {
    FIELD_U,
    FIELD_V,
    FIELD_PRESSURE,
    FIELD_VORTICITY,
    FIELD_DENSITY,
    FIELD_STRESS_XX,
    FIELD_STRESS_XY,
    FIELD_STRESS_YY,
    FIELD_PHI, /* from here on, of the nearest body */
    FIELD_XI_X,
    FIELD_XI_Y,
    FIELD_STRAIN_XX,
    FIELD_STRAIN_XY,
    FIELD_STRAIN_YY,
    FIELD_SOLID_INDEX,
    FIELD_KINDS
};

/* The cells or nodes on which a field lives. */
struct box field_extent(const struct grid *grid, enum field field);

/* Writes a field's values in BOX, a part of its extent, row by row.  False if memory is short. */
bool sim_field(struct sim *sim, enum field field, struct box box, double *out);
bool sim_sample(struct sim *sim, enum field field, struct point point, double *out);

#endif
