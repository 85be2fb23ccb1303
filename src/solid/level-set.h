/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The distance from a solid's surface: Rycroft et al. (2020), section 3.2.1. */

#ifndef REFMAP_SOLID_LEVEL_SET_H
#define REFMAP_SOLID_LEVEL_SET_H

#include "solid/solid.h"

/* Fills the band of the next state with distances.  Every member of the subteam calls it. */
struct fault solid_find_distances(struct solid *solid, const struct subteam *subteam);

#endif
