/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The length of the next step. */

#ifndef REFMAP_SIM_LIMITS_H
#define REFMAP_SIM_LIMITS_H

#include "sim/sim.h"

enum limit {
    ADVECTION,
    VISCOSITY,
    SHEAR_WAVES,
    SOLID_VISCOSITY,
    TETHERS,
    SPRINGS,
    BODY_FORCES,
    LIMITS
};

struct plan {
    double limits[LIMITS]; /* infinite where one does not apply */
    double dt;             /* the least of them, or the fixed step */
    bool implicit;
};

/* Plans the next step of a mixed simulation, allowing for next_walls too if AHEAD. */
struct plan sim_plan(const struct sim *sim, bool ahead);

#endif
