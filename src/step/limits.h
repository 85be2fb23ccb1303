/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The length of the next step. */

#ifndef REFMAP_STEP_LIMITS_H
#define REFMAP_STEP_LIMITS_H

#include "sim/sim.h"

enum limit {
    ADVECTION,
    VISCOSITY,
    SHEAR_WAVES,
    SOLID_VISCOSITY,
    TETHERS,
    SPRINGS,
    BODY_FORCES,
    SLOW_MODES,
    STRAIN,
    CONTACT,
    SURFACE_DRAG,
    LIMITS
};

struct plan {
    double limits[LIMITS]; /* infinite where one does not apply */
    double dt;             /* the least of them, or the fixed step */
    bool implicit;         /* viscosity */
    bool filtered;         /* whether the solids' forces may be, for a long step */
};

/* Plans the next step of a mixed simulation, allowing for next_walls too if AHEAD. */
struct plan sim_plan(const struct sim *sim, bool ahead);

/* The same with explicit elasticity; and the longest step that the elasticity of such a PLAN
 * allows. */
struct plan sim_explicit_plan(const struct sim *sim, bool ahead);

INLINE double elastic_limit(const struct plan *plan)
{
    return fmin(plan->limits[SHEAR_WAVES], plan->limits[TETHERS]);
}

#endif
