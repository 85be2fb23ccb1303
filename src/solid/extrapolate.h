/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Extension of the reference map into the narrow band: Rycroft et al. (2020), section 3.2.2. */

#ifndef REFMAP_SOLID_EXTRAPOLATE_H
#define REFMAP_SOLID_EXTRAPOLATE_H

#include "solid/solid.h"

/* Fills the band of the next state from the map in the solid.  Every member of the subteam calls
 * it. */
void solid_extrapolate(const struct solid *solid, const struct subteam *subteam);

/* Continues the next map along each axis that the solid spans. */
void solid_wrap_map(const struct solid *solid);

#endif
