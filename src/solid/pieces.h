/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The connected pieces of a solid. */

#ifndef REFMAP_SOLID_PIECES_H
#define REFMAP_SOLID_PIECES_H

#include "solid/solid.h"

/* Finds the connected pieces of the new solid, and turns loose specks into fluid. */
struct fault solid_mend(struct solid *solid);

#endif
