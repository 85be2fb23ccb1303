/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How obstacles hold the flow. */

#ifndef REFMAP_SIM_HOLDING_H
#define REFMAP_SIM_HOLDING_H

#include "sim/sim.h"

/* What obstacles do in a step, in order.  The first is false if memory is short, and
 * the last stands for flow_project. */
bool hold_reserve(struct sim *sim);
void hold_acceleration(struct sim *sim, double dt);
struct fault hold_edges(struct sim *sim, double dt);
struct fault hold_velocity(struct sim *sim, const struct flow_step *step);
struct fault hold_projection(struct sim *sim, const struct flow_step *step);

/* What an obstacle takes of a cell's slip in a step of the USUAL length, over what it leaves. */
double hold_grip(const struct sim *sim, const struct obstacle *obstacle,
                 const struct held_cell *cell, double usual);

/* Stands for flow_make_solenoidal.  It must be repeated to leave the fluid going round obstacles,
 * and is told the LAST time. */
bool hold_state(struct sim *sim, const struct density_map *density, bool last);

#endif
