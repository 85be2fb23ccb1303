/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How obstacles hold the flow. */

#ifndef REFMAP_SIM_HOLDING_H
#define REFMAP_SIM_HOLDING_H

#include "sim/sim.h"

/* What obstacles do in a step, in order.  The first is false if memory is short, and
 * the last stands for flow_project. */
bool hold_reserve(struct sim *sim);
void hold_acceleration(struct sim *sim, double dt);
void hold_edges(struct sim *sim);
void hold_velocity(struct sim *sim, double dt);
bool hold_projection(struct sim *sim, const struct flow_step *step);

/* Stops the state's own velocity inside obstacles. */
void hold_state(struct sim *sim);

#endif
