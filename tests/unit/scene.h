/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Small simulations for the tests of the step: bodies in a vortex of about unit speed, in a domain
 * of about unit size, whose fluid has unit density. */

#ifndef REFMAP_UNIT_SCENE_H
#define REFMAP_UNIT_SCENE_H

#include "sim/sim.h"

/* All but the first two are sharp solids.  One that is rooted stands in the bottom side, which must
 * be a wall; one that is clamped has an obstacle in it; and a cornered one lies over the lower left
 * corner, where both axes must be periodic. */
enum body_kind { OBSTACLE, FREE_RIGID, FREE_SOLID, TETHERED, ROOTED, CLAMPED, CORNERED };

struct specimen {
    enum body_kind kind;
    double density, modulus, viscosity;
};

struct scene {
    ptrdiff_t resolution; /* cells in unit length */
    enum side_kind sides[SIDES];
    bool focused;
    bool implicit; /* whether the fluid's viscosity is */
    double viscosity;
    struct specimen body;
};

/* A simulation that is ready to step.  Release it with sim_free. */
struct sim *scene_create(const struct scene *scene);

/* Takes a step in which unit speed crosses a quarter of a cell.  False at a fault. */
bool scene_step(struct sim *sim);

#endif
