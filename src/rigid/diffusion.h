/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Implicit viscosity among rigid bodies that move.
 *
 * flow_diffuse applies H^-1, which knows nothing of bodies.  So it must be given the impulses f
 * with which they hold their cells, and those depend on its result.  With w the slip that a guess
 * leaves,
 *
 *     (1 / grip + H^-1) (f - guess) = -(w + guess / grip),
 *
 * which is solved by conjugate gradients on the held cells. */

#ifndef REFMAP_RIGID_DIFFUSION_H
#define REFMAP_RIGID_DIFFUSION_H

#include "rigid/constraint.h"

/* Corrects flow->next, which was diffused with the guess that is in the cells' totals.  Their
 * residuals must be (1 - keeps) w.  It is left with the effect of f on its surroundings, but
 * without f itself, which the projection's hold puts back. */
void constraint_diffuse(const struct constraint *constraint, const struct flow *flow, double dt);

#endif
