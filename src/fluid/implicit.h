/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Implicit viscosity, which lifts the limit dt ~ h^2 / nu of the explicit term in equation (3.2)
 * of Rycroft et al. (2020).  The rule is Crank and Nicolson's, as in Bell, Colella and Glaz (1989).
 *
 * Let H = 1 - (nu dt / 2) Laplacian, with nu that of the fluid, and let r be the change that an
 * explicit step makes under the old pressure.  Crank and Nicolson's change is then H^-1 r.  Any
 * difference between a solid's viscosity and the fluid's stays explicit.  H is inverted by the
 * direct solver. */

#ifndef REFMAP_FLUID_IMPLICIT_H
#define REFMAP_FLUID_IMPLICIT_H

#include "fluid/flow.h"

/* Factors H, and puts the predictor's half step of acceleration in implicit.change.  That is taken
 * by backward Euler, H^-1 (a dt / 2); taken explicitly it would amplify short waves by the ratio of
 * dt to the viscous limit. */
void flow_smooth_increments(struct flow *flow, const struct flow_step *step);

/* Turns the explicit viscosity in next into an implicit one. */
void flow_diffuse(struct flow *flow, const struct flow_step *step);

#endif
