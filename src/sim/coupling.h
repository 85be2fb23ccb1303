/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The explicit forces of solids, for the step and the diagnostics. */

#ifndef REFMAP_SIM_COUPLING_H
#define REFMAP_SIM_COUPLING_H

#include "sim/sim.h"

bool coupling_create(struct coupling *coupling, const struct grid *grid);
void coupling_free(struct coupling *coupling);

/* The acceleration of plain fluid by gravity and the body force. */
struct point coupling_uniform(const struct sim *sim);

/* Brings the acceleration up to date with the state and its mixture. */
void coupling_accelerate(struct sim *sim);

/* The same at the start of a STEP, if the scheme's forces are explicit.  The simulation is then no
 * longer mixed. */
void coupling_begin(struct sim *sim, struct flow_step *step);

/* Makes the mixture that of the end of the step, adds any explicit forces to flow.next, and gives
 * the STATEMENT its density. */
struct fault coupling_end(struct sim *sim, struct statement *statement);

#endif
