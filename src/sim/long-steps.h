/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The step for which the solids' forces are filtered. */

#ifndef REFMAP_SIM_LONG_STEPS_H
#define REFMAP_SIM_LONG_STEPS_H

#include "sim/sim.h"

/* Newmark's gamma, less a half.  The filter's stiffness is not quite that of the force, which can
 * feed the fast modes, since they share one frequency.  This damps them by about 1% in a step,
 * and gives a slow mode a damping ratio of LONG_STEP_LEAD omega dt / 2. */
static const double LONG_STEP_LEAD = 0.01;

/* Mixes again if the present forces would not allow a step of DT.  That step must follow, and this
 * must come before the tethers and actuators are given their values for its end. */
struct fault widen_filter(struct sim *sim, double dt);

/* The filter's step at the end of the step in progress, after pace_begin. */
double next_filter_step(const struct sim *sim);

#endif
