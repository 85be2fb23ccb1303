/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The momentum equation near bodies, for the step and the diagnostics. */

#ifndef REFMAP_SIM_COUPLING_H
#define REFMAP_SIM_COUPLING_H

#include "sim/sim.h"

bool coupling_create(struct coupling *coupling, const struct grid *grid);
void coupling_free(struct coupling *coupling);

/* The acceleration of plain fluid by gravity and the body force. */
struct point coupling_uniform(const struct sim *sim);

/* Brings acceleration and excess_beta up to date with the state and its mixture. */
void coupling_accelerate(struct sim *sim);

/* The same at the start of a step, which uses up the carried force: the simulation is then no
 * longer mixed. */
void coupling_begin(struct sim *sim, double dt);

/* Makes the mixture that of the end of the step, and adds the bodies' effect to flow.next and
 * to the STEP's density. */
struct fault coupling_end(struct sim *sim, struct flow_step *step);

#endif
