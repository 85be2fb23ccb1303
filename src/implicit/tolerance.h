/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How much error the solve of a step may leave. */

#ifndef REFMAP_IMPLICIT_TOLERANCE_H
#define REFMAP_IMPLICIT_TOLERANCE_H

#include "implicit/system.h"

/* The part of an energy that may be round-off. */
static const double ROUND_OFF = 1e-24;

/* The share of the allowed energy that a solve for momentum may leave.  An error in a light body
 * has less energy than its velocity deserves. */
double momentum_share(const struct system *system);

/* The factor on the energy that the divergence may be left with.  Its errors add up in a solid's
 * map, while those of momentum die away.  So there the tolerance owes nothing to viscosity. */
double strictness(const struct system *system);

/* That energy.  What a guess with no trend leaves is a lag, which damps the motion.  One with a
 * trend leaves only noise, and may leave more.  A solid's contrast in density magnifies that. */
double allowed_divergence(const struct system *system);

/* Sets the tolerances from the velocity as it stands.  They count no cell as heavier than the
 * fluid, or a heavy body would excuse a large error in the flow around it. */
void set_tolerances(struct system *system);

/* The most by which the preconditioner understates the energy of an error in a slow mode. */
double understatement(const struct system *system);

#endif
