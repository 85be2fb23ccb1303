/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One solve for heavy solids, when the step is long for their modes.
 *
 * A split projection leaves no divergence, but the part of the pressure that it did not expect
 * moves a heavy solid as if that were fluid.  This feeds a mode of frequency omega at the rate
 * (omega dt)^4 a step, and in a long step modes of every wavelength are fast.  So here the solid is
 * given its true momentum, nothing is extrapolated, and the divergence that this leaves is removed
 * in the next step.  The error is of the same order, and it damps. */

#ifndef REFMAP_FLUID_YIELD_H
#define REFMAP_FLUID_YIELD_H

#include "fluid/flow.h"

/* Follows the one solve of a STEP that yields, which must have had sweeps. */
void flow_yield(const struct flow *flow, const struct flow_step *step);

#endif
