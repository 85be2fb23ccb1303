/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The approximate projection of Almgren, Bell and Szymczak (1996), by bilinear finite elements.
 * Rycroft et al. (2020), equations (3.3) and (3.4), in the weak form (3.22).  What returns false
 * could not converge. */

#ifndef REFMAP_FLUID_PROJECT_H
#define REFMAP_FLUID_PROJECT_H

#include "fluid/flow.h"

/* Removes the divergence of next, by the new pressure.  Where density varies, next must already
 * hold the part -dt excess_beta grad(p) / fluid density of the old pressure's effect. */
bool flow_project(struct flow *flow, const struct flow_step *step);

/* The first part of flow_project where density varies: in a SLAB of that region, gives next the
 * expected pressure's effect in place of the old one's.  This spoils the edge velocities. */
void flow_split_pressure(const struct flow *flow, const struct flow_step *step, ptrdiff_t slab);

/* Removes the divergence of the state itself, which must have next_walls as its walls. */
bool flow_make_solenoidal(struct flow *flow, const struct density_map *density);

/* Subtracts from a VELOCITY the gradient of a POTENTIAL on the nodes, and finds its SPEED. */
void flow_subtract_gradient(struct flow *flow, double *potential, double *const velocity[AXES],
                            double speed[AXES]);

#endif
