/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Godunov's predictor: the velocity on the edges at the half step.  Rycroft et al. (2020),
 * equations (3.6) to (3.8) and (A 6); tests/unit/predictor.c has a plain version.
 *
 * Each cell extrapolates its velocity w = (u, v) to its four edges, for instance to the right:
 *
 *     w + (1 - u dt / hx) slope_x(w) / 2  +  (dt / 2) (a - v dw/dy)
 *
 * and each edge takes the upwind one of its two states.  The tangential term v dw/dy is formed from
 * a preliminary upwinding of the first two terms alone. */

#ifndef REFMAP_FLUID_PREDICT_H
#define REFMAP_FLUID_PREDICT_H

#include "fluid/flow.h"

/* Finds the velocity on the edges at the half step, and its MAC projection.
 * The normal velocities go to edge; u at a cell's bottom to next[X] and the seams, and v at its
 * left to next[Y]; and the projection's q to potential. */
void flow_predict(struct flow *flow, const struct flow_step *step);

#endif
