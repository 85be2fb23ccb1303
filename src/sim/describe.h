/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the stages of the flow need to know of a mixed simulation. */

#ifndef REFMAP_SIM_DESCRIBE_H
#define REFMAP_SIM_DESCRIBE_H

#include "sim/sim.h"

/* A step of DT, once its pace is set. */
struct flow_step describe_step(const struct sim *sim, double dt);

struct density_map describe_density(const struct sim *sim);

#endif
