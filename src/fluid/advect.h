/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The MAC projection of the edge velocities, and advection by them.  Rycroft et al. (2020),
 * equations (3.9) to (3.12); tests/unit/predictor.c has a plain version.
 *
 * The projected normal velocity is edge - grad q, where q is flow->potential.  It is formed where
 * it is used and never stored.  With U and V its means over a cell's opposite edges, the paper's
 * advective term of a is U (a_right - a_left) / hx + V (a_top - a_bottom) / hy.  The flux form,
 * which conserves momentum, has (u a)_right - (u a)_left and so on.  Where the edge velocities have
 * no divergence, V is summed up each slab from U, which spares reading it. */

#ifndef REFMAP_FLUID_ADVECT_H
#define REFMAP_FLUID_ADVECT_H

#include "fluid/flow.h"

/* Sets next to the velocity after advection, body forces and, if it is explicit, viscosity. */
void flow_advect(struct flow *flow, const struct flow_step *step);

/* Between flow_predict and flow_project: writes SCALE times the projected normal velocity on a BOX
 * of edges that face along AXIS, in rows PITCH apart.  Any indices will do. */
void flow_edge_velocities(const struct flow *flow, enum axis axis, struct box box, double scale,
                          double *restrict out, ptrdiff_t pitch);

/* Likewise in time: stops the flow through the four edges of cell (I, J), for
 * flow_edge_velocities. */
void flow_seal_cell(struct flow *flow, ptrdiff_t i, ptrdiff_t j);

#endif
