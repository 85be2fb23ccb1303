/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Local sweeps on equation (3.22) of Rycroft et al. (2020), which improve the expected pressure.
 * The smoother is that of Lottes, Numer. Linear Algebra Appl. 30 (2023). */

#ifndef REFMAP_FLUID_RELAX_H
#define REFMAP_FLUID_RELAX_H

#include "fluid/flow.h"

/* FIND_SOURCE puts the projection's source in potential, in the slabs that relaxed.region has a
 * part of. */
void flow_relax(const struct flow *flow, const struct flow_step *step, job *find_source,
                const void *context, double *twist);

/* What it added to the expected pressure, at the nodes of the density's region. */
INLINE const double *flow_relaxation(const struct flow *flow, const struct flow_step *step)
{
    return flow->relaxed.iterates[step->sweeps % 2];
}

#endif
