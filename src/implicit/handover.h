/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The rule in time remembers the implicit forces of the last step, whose sum is zero.  Unless the
 * step is implicit, it does so only in and beside the bodies.  So a cell that a body has left
 * behind hands the drag that it remembers to its neighbours, or momentum would be lost. */

#ifndef REFMAP_IMPLICIT_HANDOVER_H
#define REFMAP_IMPLICIT_HANDOVER_H

#include "implicit/system.h"

/* Adds that to the assembled balance. */
void hand_over_memory(const struct system *system);

#endif
