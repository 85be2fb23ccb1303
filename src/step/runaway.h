/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Telling that a step has gone wrong, and where. */

#ifndef REFMAP_STEP_RUNAWAY_H
#define REFMAP_STEP_RUNAWAY_H

#include "sim/sim.h"

/* Whether the new velocity crosses several cells in DT, or is not a number. */
bool has_run_away(const struct sim *sim, double dt);

/* A fault at the cell whose new velocity is the greatest, or the first whose is not a number. */
struct fault fastest_cell(const struct sim *sim, enum fault_kind kind);

#endif
