/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The reference map beyond the sides of the grid. */

#ifndef REFMAP_SOLID_GHOSTS_H
#define REFMAP_SOLID_GHOSTS_H

#include "solid/solid.h"

/* How a side of the grid holds the map of a solid: not at all, along the normal, or wholly. */
enum hold { LOOSE, SLIDING, GRIPPED };

struct grip {
    enum hold hold;
    struct point wall; /* the reference position of the side */
};

/* The hold that a SIDE would have on the material that started on it. */
enum hold solid_hold(const struct solid *solid, const struct walls *walls, enum side side);

/* What comes of that HOLD in the line that ends at CELL, the last before the side, in a STATE. */
struct grip solid_grip(const struct solid *solid, const struct solid_state *state, enum side side,
                       enum hold hold, const ptrdiff_t cell[AXES]);

/* Fills the band of the next state beyond the sides. */
void solid_fill_map_ghosts(const struct solid *solid, const struct walls *walls);

#endif
