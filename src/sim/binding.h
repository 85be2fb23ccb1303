/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The projection of a simulation in which rigid bodies move.  Those that are fixed take part in it
 * as bodies with no mobility. */

#ifndef REFMAP_SIM_BINDING_H
#define REFMAP_SIM_BINDING_H

#include "sim/sim.h"

/* Lists the cells that they hold.  Ahead of implicit viscosity, it also gives flow.next a guess at
 * that hold.  False if memory is short. */
bool bind_cells(struct sim *sim, const struct flow_step *step);

/* Holds those cells, and projects flow.next together with the bodies' velocities. */
struct fault bind_step(struct sim *sim, const struct flow_step *step);

/* The same for the state itself, whose DENSITY is as given. */
struct fault bind_state(struct sim *sim, const struct density_map *density);

#endif
