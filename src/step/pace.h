/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How a step compares in length with those before it. */

#ifndef REFMAP_STEP_PACE_H
#define REFMAP_STEP_PACE_H

#include "sim/sim.h"

/* The length of recent steps, slivers aside; zero before the first. */
double usual_step(const struct clock *clock);

/* Sets the pace of a step of DT; and enters that in the clock, just before flow_accept. */
void pace_begin(struct sim *sim, double dt);
void pace_end(struct sim *sim, double dt);

#endif
