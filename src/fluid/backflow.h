/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Fluid that comes back in through an outflow.
 *
 * With no gradient across the side, it would arrive with whatever velocity it finds inside.  At the
 * speed m it would bring the energy m |v|^2 / 2 from nowhere, which feeds the very flow that draws
 * it in.  So it comes from rest instead: it pays for its speed with the pressure -m^2 / 2, as
 * Bernoulli has it, and brings no velocity along the side.  Both act as a drag on the last cell.
 *
 * A stream that passes through the domain has a source for its energy, and is let be. */

#ifndef REFMAP_FLUID_BACKFLOW_H
#define REFMAP_FLUID_BACKFLOW_H

#include "fluid/flow.h"

/* Adds that drag, over a time DT, to next. */
void flow_brake_backflow(const struct flow *flow, double dt);

#endif
